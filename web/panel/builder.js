// The Build tab: a draft of the rack, which is applied to the running one or downloaded.
import { call, reasonOf, Refusal } from "./api.js";
import { machineForms } from "./build_machine.js";
import { modulesForms } from "./build_modules.js";
import { button, card, element, fill, form, hint, labelled, options, setText } from "./dom.js";
import { Draft } from "./draft.js";
import { choiceField, withLabel } from "./fields.js";
import { download } from "./files.js";

/** @import {Model} from "./model.js" */
/** @import {Json} from "./types.js" */

const LARGEST_FILE = 1 << 20;

/**
 * The simulator names a place as the file has it.
 * @param {string} message
 */
function inFormWords(message) {
  /** @type {Record<string, string>} */
  const nouns = { modules: "Slot", parts: "Part", wires: "Wire" };
  return message.replace(
    /^(modules|parts|wires)\[(\d+)\](\S*):/,
    (_, list, index, rest) =>
      `${nouns[list]} ${Number(index) + 1}${rest
        .replace(/\[(\d+)\]/g, (/** @type {string} */ _, /** @type {string} */ at) => ` ${Number(at) + 1}`)
        .replace(".tags", "")
        .replaceAll(".", ", ")}:`,
  );
}

export class Builder {
  #model;
  /** @type {Promise<Draft> | undefined} */
  #loaded;
  /** The running rack's file, to tell whether the draft differs. */
  #running = "";
  #choices = { chosen: 0, search: "" };
  #adapter = element("div");
  #state = element("span", { class: "hint", role: "status" });
  #refusal = element("p", { class: "refusal", role: "alert" });
  #notes = element("div", { class: "column", "aria-live": "polite" });
  #forms = element("div", { class: "builder" });
  #names = [element("datalist", { id: "draft-inputs" }), element("datalist", { id: "draft-outputs" })];
  #undo = button("Undo", () => this.#with((draft) => (draft.undo(), this.#draw(draft))), { id: "undo" });

  /** @param {Model} model */
  constructor(model) {
    this.#model = model;
  }

  view() {
    const chooser = element("input", { type: "file", hidden: true, accept: ".csv,.tsv,.txt,.xlsx,.json" });
    chooser.addEventListener("change", () => {
      const [file] = chooser.files ?? [];
      chooser.value = "";
      if (file) this.open(file);
    });
    const bar = element(
      "div",
      { class: "card toolbar" },
      element(
        "div",
        { class: "row" },
        this.#adapter,
        button("Open an I/O list or a rack file", () => chooser.click()),
        this.#undo,
        button(
          "Discard",
          () => this.#with((draft) => this.#replace(draft, () => draft.load(JSON.parse(this.#running)))),
          { title: "Back to the rack that is running" },
        ),
        this.#state,
        button("Download", () => this.#with((draft) => this.#download(draft))),
        button("Apply", () => this.#with((draft) => this.#apply(draft)), {
          id: "apply",
          class: "primary",
          title: "Restarts the rack with these changes",
        }),
      ),
      this.#refusal,
    );
    this.#with((draft) => this.#draw(draft));
    return element("div", { class: "column" }, bar, this.#notes, this.#forms, chooser, ...this.#names);
  }

  /**
   * @param {File} file an I/O list, or a rack or plant file
   * @param {Record<string, string>} query
   * @returns {Promise<void>}
   */
  open(file, query = {}) {
    return this.#with(async (draft) => {
      this.#notes.replaceChildren();
      if (file.size > LARGEST_FILE)
        throw new Refusal(413, `${file.name} has more than 1 MiB, which only \`crevisim import\` takes.`);
      try {
        const { definition, notes, list } = await call("POST", `/import?${new URLSearchParams(query)}`, file);
        await this.#take(draft, [definition.devices ?? definition].flat(), list, [
          `${file.name} is in the draft. Apply runs it.`,
          ...notes,
        ]);
      } catch (error) {
        const reason = inFormWords(reasonOf(error));
        if (reason.includes("--adapter") && !query.adapter)
          return this.open(file, { ...query, adapter: draft.rack.adapter });
        const sheet = element("input", { required: true });
        if (reason.includes("--sheet") || query.sheet)
          this.#notes.append(
            card(
              "Which sheet?",
              form(
                () => this.open(file, { ...query, sheet: sheet.value }),
                labelled("Sheet", sheet),
                element("button", {}, "Open"),
              ),
            ),
          );
        throw new Refusal(400, `${file.name}: ${reason}`);
      }
    });
  }

  /**
   * Shows why it has failed, if it does.
   * @param {(draft: Draft) => unknown} work
   * @returns {Promise<void>}
   */
  async #with(work) {
    try {
      this.#loaded ??= this.#load();
      setText(this.#refusal, "");
      await work(await this.#loaded.catch((error) => ((this.#loaded = undefined), Promise.reject(error))));
    } catch (error) {
      setText(this.#refusal, inFormWords(reasonOf(error)));
    }
  }

  async #load() {
    const [catalogue, file] = await Promise.all([
      call("GET", "/catalogue"),
      call("GET", `${this.#model.path}/definition`),
    ]);
    /** @type {Draft} */
    const draft = new Draft(catalogue, file, () => this.#edited(draft));
    this.#running = JSON.stringify(draft.file);
    const unapplied = this.#model.recall("draft");
    if (unapplied) draft.edit(() => draft.load({ ...unapplied, listen: file.listen }));
    return draft;
  }

  /** @param {Draft} draft */
  #edited(draft) {
    const { file } = draft;
    const differs = JSON.stringify(file) !== this.#running;
    this.#model.remember("draft", differs ? file : undefined);
    setText(this.#state, differs ? "Not applied yet" : "This rack is running");
    this.#undo.disabled = !draft.canUndo;
    this.#names.forEach((list, index) => list.replaceChildren(...options(draft.signalNames(index === 0))));
  }

  /**
   * @param {Draft} draft
   * @param {string} [focus]
   */
  #draw(draft, focus) {
    const redraw = (/** @type {string | undefined} */ next) => this.#draw(draft, next);
    const shown = { model: draft.adapter?.model ?? draft.rack.adapter };
    /** @type {[string, string][]} */
    const choices = draft.catalogue.adapters.map(({ model }) => [model, model]);
    const then = () => (draft.chooseAdapter(shown.model), redraw("adapter"));
    const adapter = fill(choiceField(draft, shown, "model", { label: "Adapter", choices, then }), {
      id: "adapter",
      title: draft.adapter?.description,
    });
    this.#adapter.replaceChildren(fill(withLabel(adapter), { class: "check" }));

    const lists = () => [...this.#forms.querySelectorAll("ul")];
    const scrolled = lists().map((list) => list.scrollTop);
    const [slots, channels] = modulesForms(draft, this.#choices, redraw);
    this.#forms.replaceChildren(
      slots,
      element("div", { class: "column" }, channels, ...machineForms(draft, redraw), this.#otherKeys(draft)),
    );
    lists().forEach((list, index) => (list.scrollTop = scrolled[index] ?? 0));
    const target = focus ? document.getElementById(focus) : null;
    (target?.querySelector("input") ?? target)?.focus();
    this.#edited(draft);
  }

  /** @param {Draft} draft */
  #otherKeys(draft) {
    const rows = draft.otherKeys.map((key) => {
      const remove = button("Remove", () => this.#replace(draft, () => delete draft.rack[key]), {
        "aria-label": `Remove ${key}`,
      });
      return element(
        "li",
        {},
        element("span", {}, element("b", {}, key), ` ${JSON.stringify(draft.rack[key]).slice(0, 300)}`),
        remove,
      );
    });
    return rows.length > 0 && card("Kept from the file", element("ul", { class: "faults" }, ...rows));
  }

  /**
   * @param {Draft} draft
   * @param {() => unknown} change
   */
  #replace(draft, change) {
    draft.edit(change);
    this.#draw(draft);
  }

  /**
   * @param {Draft} draft
   * @param {Json[]} racks of which the draft takes one
   * @param {boolean} fromList
   * @param {string[]} notes
   */
  async #take(draft, racks, fromList, notes, index = 0) {
    const { name, listen, count, step, ...rack } = racks[index] ?? {};
    const said = [...notes];
    const load = () => {
      const dropped = fromList ? draft.takeList(rack) : [];
      if (!fromList) draft.load({ ...rack, name: draft.rack.name, listen: draft.rack.listen });
      if (dropped.length > 0)
        said.push(`These do not fit the list, and have gone: ${dropped.join(", ")}. Undo brings them back.`);
    };
    try {
      this.#replace(draft, load);
    } catch (error) {
      // No form fits what is not shaped like a rack, and the simulator can say what is wrong with it.
      draft.undo();
      this.#draw(draft);
      await this.#check(rack);
      throw error;
    }
    if (listen || count || step || (name ?? draft.rack.name) !== draft.rack.name)
      said.push("The running rack keeps its name and its endpoints.");
    const choice = element(
      "select",
      { id: "imported-rack" },
      ...racks.map((each, at) => element("option", { selected: at === index }, String(each?.name ?? "rack"))),
    );
    choice.addEventListener("change", async () => {
      await this.#with(() => this.#take(draft, racks, fromList, notes, choice.selectedIndex));
      document.getElementById(choice.id)?.focus();
    });
    const several =
      racks.length > 1 &&
      element("div", { class: "row" }, labelled(`The file has ${racks.length} racks. This one takes`, choice));
    this.#notes.replaceChildren(element("div", { class: "card" }, ...said.map((note) => hint(note)), several));
    if (!fromList) await this.#check(rack);
  }

  /** @param {Json} file */
  #check(file) {
    return call("PUT", `${this.#model.path}/definition?check=true`, file);
  }

  /** @param {Draft} draft */
  async #apply(draft) {
    const { file } = draft;
    await call("PUT", `${this.#model.path}/definition`, file);
    this.#running = JSON.stringify(file);
    this.#edited(draft);
  }

  /**
   * A file that is wrong is not handed out. One that only this simulator cannot take is.
   * @param {Draft} draft
   */
  async #download(draft) {
    const { file } = draft;
    await this.#check(file).catch((error) => {
      if (error.status !== 409 && !reasonOf(error).includes("the API opens no file")) throw error;
    });
    download(file.name, file);
  }
}
