// A picture of each kind of part, on a sheet of 240 by 90.
import { fill, shape } from "./dom.js";

/** @import {Part, Signal} from "./types.js" */
/** @typedef {(own: string) => Signal | undefined} Own */
/** @typedef {{shapes: SVGElement[], move: (part: Part) => void}} Drawing */

/**
 * @param {string} style
 * @param {number[]} box x, y, width and height
 */
function rectangle(style, ...[x, y, width, height]) {
  return shape("rect", { class: style, x, y, width, height, rx: 2 });
}

/**
 * @param {string} style
 * @param {number[]} place x, y and radius
 */
function circle(style, ...[cx, cy, r]) {
  return shape("circle", { class: style, cx, cy, r });
}

/**
 * @param {Element} lamp
 * @param {Signal | undefined} signal
 */
function light(lamp, signal) {
  fill(lamp, { "data-on": Boolean(signal?.value) });
}

/**
 * From 0 to 1.
 * @param {Signal | undefined} signal
 */
function share(signal, low = signal?.scale?.min ?? 0, high = signal?.scale?.max ?? 100) {
  return Math.min(1, Math.max(0, (Number(signal?.value) - low) / (high - low)));
}

/** @param {number} number */
function rounded(number) {
  return number.toFixed(1);
}

/** @type {Record<string, (own: Own, part: Part) => Drawing>} */
export const DRAWINGS = {
  cylinder(own) {
    const rod = fill(shape("g"), {}, [
      rectangle("steel", 20, 46, 112, 8),
      rectangle("moving", 16, 35, 8, 30),
      rectangle("moving", 128, 38, 8, 24),
    ]);
    const ends = [circle("lamp", 20, 20, 5), circle("lamp", 112, 20, 5)];
    return {
      shapes: [rectangle("body", 12, 32, 108, 36), rod, ...ends],
      move() {
        fill(rod, { transform: `translate(${rounded(92 * share(own("position")))} 0)` });
        light(ends[0], own("retracted"));
        light(ends[1], own("extended"));
      },
    };
  },

  valve(own) {
    const disc = rectangle("moving", 117, 28, 6, 44);
    const ends = [circle("lamp", 120, 12, 5), circle("lamp", 156, 22, 5)];
    return {
      shapes: [rectangle("body", 20, 34, 200, 32), circle("body", 120, 50, 25), disc, ...ends],
      move() {
        fill(disc, { transform: `rotate(${rounded(90 * share(own("position")))} 120 50)` });
        light(ends[0], own("closed"));
        light(ends[1], own("opened"));
      },
    };
  },

  tank(own) {
    const [content, alarm] = [rectangle("moving", 77, 83, 86, 0), circle("lamp alarm", 178, 11, 5)];
    return {
      shapes: [rectangle("body", 75, 5, 90, 80), content, alarm],
      move() {
        const height = 76 * share(own("volume"));
        fill(content, { y: rounded(83 - height), height: rounded(height) });
        light(alarm, own("overflowing"));
      },
    };
  },

  conveyor(own, { belt: first }) {
    const { length_mm: length = 1, item_mm: item = 1, sensors_mm: places = [] } = first ?? {};
    const x = (/** @type {number} */ mm) => 16 + (208 * Math.min(length, Math.max(0, mm))) / length;
    const beams = places.map((mm) => shape("path", { class: "beam", d: `M${x(mm)} 20V60` }));
    const lamps = places.map((mm) => circle("lamp", x(mm), 15, 5));
    const items = shape("path", { class: "moving items" });
    return {
      shapes: [
        fill(rectangle("body", 8, 60, 224, 16), { rx: 8 }),
        circle("steel", 16, 68, 5),
        circle("steel", 224, 68, 5),
        ...beams,
        items,
        ...lamps,
      ],
      move({ belt }) {
        const boxes = belt?.items_mm.map(
          (front) => `M${rounded(x(front - item) - 1)} 59V37H${rounded(x(front) + 1)}V59Z`,
        );
        fill(items, { d: boxes?.join("") });
        lamps.forEach((lamp, index) => light(lamp, own(`sensor${index + 1}`)));
      },
    };
  },

  motor(own) {
    const [running, tripped] = [circle("lamp", 100, 48, 14), circle("lamp alarm", 160, 16, 5)];
    return {
      shapes: [
        rectangle("steel", 140, 44, 44, 8),
        rectangle("steel", 72, 74, 56, 7),
        fill(rectangle("body", 58, 22, 84, 52), { rx: 10 }),
        running,
        tripped,
      ],
      move() {
        light(running, own("running"));
        light(tripped, own("overload"));
      },
    };
  },

  axis(own) {
    const carriage = rectangle("moving", 14, 34, 28, 24);
    return {
      shapes: [
        rectangle("steel", 12, 43, 216, 6),
        rectangle("body", 6, 28, 8, 36),
        rectangle("body", 226, 28, 8, 36),
        carriage,
      ],
      move: () => fill(carriage, { x: rounded(14 + 184 * share(own("position"))) }),
    };
  },

  heater(own) {
    const [column, coil] = [
      rectangle("moving", 186, 80, 8, 0),
      shape("path", { class: "coil", d: "M52 68h8l7-14 14 14 14-14 14 14 14-14 7 14h8" }),
    ];
    return {
      shapes: [rectangle("body", 36, 10, 118, 72), coil, rectangle("body", 184, 10, 12, 72), column],
      move() {
        const height = 68 * share(own("temperature"), 0, 300);
        fill(column, { y: rounded(80 - height), height: rounded(height) });
        light(coil, own("heat"));
      },
    };
  },
};
