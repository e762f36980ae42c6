// Random scenarios, judged by the player and by a plain judge that keeps the whole past and walks the milliseconds.
#include <map>

#include "base/core/random.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

constexpr int wire_delay = 7;
constexpr std::string_view wired_rack = R"({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"],
    "links": [{"from": "slot2.out0", "to": "slot1.in1", "delay_ms": 7}]})";

struct Line {
  enum class Verb : std::uint8_t { set, wait, read, write, fault, clear, expect, repeat };

  Verb verb = Verb::wait;
  std::string place;
  std::string name;         ///< The step's, or the fault's.
  int number = 0;           ///< A time, a value, a count or a number of rounds.
  std::vector<int> values;  ///< That an input steps through, each for `number` ms.
  bool optional = false;
  bool only_writes = false;
  std::vector<Line> inner;

  // The parts of an expect; -1 for none.
  std::string signal;
  int least_requests = -1;
  int most_requests = -1;
  int most_gap = -1;
  std::string since;
  std::string fired;
  int least_fired = 0;
  int within = 0;
  int lasting = 0;
};

class Author {
 public:
  explicit Author(std::uint64_t seed) : random_(seed) {}

  /// Returns the JSON of the `lines` that it makes.
  std::string write(std::vector<Line>& lines, const std::string& path, int depth) {
    std::vector<std::string> texts;
    lines.resize(2 + below(depth == 0 ? 8 : 3));
    for (Line& line : lines) {
      line.place = formatted("{}steps[{}]", path, texts.size());
      line.verb = static_cast<Line::Verb>(std::array{0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 6, 7}[below(depth < 2 ? 12 : 11)]);
      std::string name;
      if (line.verb != Line::Verb::fault && line.verb != Line::Verb::expect && below(3) == 0)
        name = formatted(R"("name": "{}", )", step_names_.emplace_back(line.name = below(2) == 0 ? "a" : "b"));
      texts.push_back('{' + name + keys_of(line, depth) + '}');
    }
    return joined(texts, ", ");
  }

 private:
  int below(std::size_t bound) { return static_cast<int>(random_.below(bound)); }

  std::string keys_of(Line& line, int depth) {
    line.number = 1 + below(line.verb == Line::Verb::set || line.verb == Line::Verb::wait ? 9 : 2);
    switch (line.verb) {
      case Line::Verb::set:
        line.values = {below(2), below(2), below(2)};
        return formatted(R"("set": {{"slot1.in0": {{"steps": {{"values": [{}, {}, {}], "step_ms": {}}}}}}})",
                         line.values[0], line.values[1], line.values[2], line.number);
      case Line::Verb::wait: return formatted(R"("wait": "{}ms")", line.number);
      case Line::Verb::read: return R"("frame": "0001 0000 0006 01 04 0000 0001")";
      case Line::Verb::write:
        return formatted(R"("frame": "0001 0000 0006 01 05 1000 {}")", --line.number == 1 ? "FF00" : "0000");
      case Line::Verb::fault:
        line.name = fault_names_.emplace_back(below(2) == 0 ? "x" : "y");
        line.optional = below(2) == 0;
        line.only_writes = below(3) == 0;
        return formatted(R"("fault": {{"kind": "drop", "name": "{}", "count": {}, "optional": {}, "match": {{{}}}}})",
                         line.name, line.number, line.optional, line.only_writes ? R"("function": 5)" : "");
      case Line::Verb::clear: return R"("clear": "all")";
      case Line::Verb::repeat:
        return formatted(R"("repeat": {}, "steps": [{}])", ++line.number,
                         write(line.inner, line.place + '.', depth + 1));
      case Line::Verb::expect: break;
    }
    return expect_keys(line);
  }

  std::string expect_keys(Line& line) {
    std::vector<std::string> checks;
    const int kind = below(6);
    if (kind < 3) {
      line.signal = std::array{"slot1.in0", "slot1.in1", "slot2.out0"}[kind];
      line.number = below(3) / 2;
      checks.push_back(formatted(R"("{}": {})", line.signal, line.number));
    }
    if (!fault_names_.empty() && below(3) == 0) {
      line.fired = fault_names_[below(fault_names_.size())];
      line.least_fired = below(2);
      checks.push_back(formatted(R"("fired": {{"{}": {{"min": {}, "max": 1}}}})", line.fired, line.least_fired));
    }
    if (checks.empty() || below(4) == 0) {
      line.since = step_names_.empty() || below(4) == 0 ? "start" : step_names_[below(step_names_.size())];
      line.least_requests = below(3) / 2;
      line.most_requests = line.least_requests + below(4);
      if (below(4) == 0) line.most_gap = below(25);
      checks.push_back(formatted(R"("traffic": {{"since": "{}", "requests": {{"min": {}, "max": {}}}{}}})", line.since,
                                 line.least_requests, line.most_requests,
                                 line.most_gap < 0 ? "" : formatted(R"(, "gap_ms": {{"max": {}.5}})", line.most_gap)));
    }
    line.within = below(3) * below(15);
    line.lasting = below(2) * below(10);
    return formatted(R"("expect": {{{}}}, "within": "{}ms", "for": "{}ms")", joined(checks, ", "), line.within,
                     line.lasting);
  }

  Random random_;
  std::vector<std::string> step_names_;
  std::vector<std::string> fault_names_;
};

class PlainJudge {
 public:
  /// "ok after N ms", or the place of the step that fails.
  std::string verdict_on(const std::vector<Line>& lines) {
    if (const Line* const failed = run(lines)) return failed->place;
    for (const Injected& fault : faults_) {
      if (fault.fired == 0 && !fault.line->optional && !fault.asserted) return fault.line->place;
    }
    return formatted("ok after {} ms", now_);
  }

 private:
  struct Injected {
    const Line* line = nullptr;
    int fired = 0;
    bool cleared = false;
    bool asserted = false;
  };

  const Line* run(const std::vector<Line>& lines) {
    for (const Line& line : lines) {
      if (line.verb != Line::Verb::fault) began_[line.name] = {now_, requests_.size()};
      if (line.verb == Line::Verb::set) input_ = {now_, &line};
      if (line.verb == Line::Verb::wait) now_ += line.number;
      if (line.verb == Line::Verb::read || line.verb == Line::Verb::write) request(line);
      if (line.verb == Line::Verb::fault) faults_.push_back({&line});
      for (Injected& fault : faults_) fault.cleared = fault.cleared || line.verb == Line::Verb::clear;
      if (line.verb == Line::Verb::expect && !passes(line)) return &line;
      for (int round = 0; line.verb == Line::Verb::repeat && round < line.number; ++round) {
        if (const Line* const failed = run(line.inner)) return failed;
      }
    }
    return nullptr;
  }

  void request(const Line& line) {
    requests_.push_back(now_);
    for (Injected& fault : faults_) {
      if (fault.cleared || fault.fired == fault.line->number ||
          (fault.line->only_writes && line.verb != Line::Verb::write))
        continue;
      ++fault.fired;
      return;
    }
    if (line.verb == Line::Verb::write) writes_.emplace_back(now_, line.number);
  }

  Injected& latest_fault(const std::string& name) {
    return *std::ranges::find_if(faults_.rbegin(), faults_.rend(),
                                 [&](const Injected& fault) { return fault.line->name == name; });
  }

  /// All that a signal is during one instant, in order. The last is what it stays at.
  [[nodiscard]] std::vector<int> values_at(const std::string& signal, int time) const {
    if (signal == "slot1.in0")
      return {input_.second == nullptr ? 0 : input_.second->values[(time - input_.first) / input_.second->number % 3]};
    const int delay = signal == "slot1.in1" ? wire_delay : 0;
    std::vector<int> values;
    int last = 0;
    for (const auto& [written, value] : writes_) {
      if (written + delay > time) break;
      if (std::exchange(last, value) != value && written + delay == time && time > now_) values.push_back(value);
    }
    return values.empty() ? std::vector{last} : values;
  }

  bool counts_hold(const Line& line, int time) {
    const int fired = line.fired.empty() ? line.least_fired : latest_fault(line.fired).fired;
    if (fired < line.least_fired || fired > 1) return false;
    if (line.since.empty()) return true;
    const auto [from, first] = began_[line.since];
    const auto count = static_cast<int>(requests_.size() - first);
    if (count < line.least_requests || count > line.most_requests) return false;
    for (std::size_t next = std::max<std::size_t>(first, 1); line.most_gap >= 0 && next <= requests_.size(); ++next) {
      if ((next < requests_.size() ? requests_[next] : time) - std::max(requests_[next - 1], from) > line.most_gap)
        return false;
    }
    return line.most_gap < 0 || !requests_.empty();
  }

  bool holds_from(const Line& line, int start) {
    for (int time = start; time <= start + line.lasting; ++time) {
      std::vector<int> values = line.signal.empty() ? std::vector{line.number} : values_at(line.signal, time);
      if (time == start && line.lasting > 0) values = {values.back()};
      const auto right = std::ranges::count(values, line.number);
      if (!counts_hold(line, time) || right < (line.lasting > 0 ? std::ssize(values) : 1)) return false;
    }
    return true;
  }

  bool passes(const Line& line) {
    for (int start = now_; start <= now_ + line.within; ++start) {
      if (!holds_from(line, start)) continue;
      if (!line.fired.empty()) latest_fault(line.fired).asserted = true;
      now_ = start + line.lasting;
      return true;
    }
    return false;
  }

  int now_ = 0;
  std::pair<int, const Line*> input_;
  std::vector<int> requests_;
  std::vector<std::pair<int, int>> writes_;
  std::vector<Injected> faults_;
  std::map<std::string, std::pair<int, std::size_t>> began_;  ///< By name: the time, and the requests until then.
};

TEST(Player, AgreesWithAPlainJudgeOnRandomScenarios) {
  std::array<int, 2> verdicts{};
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    std::vector<Line> lines;
    const std::string steps = Author(seed).write(lines, "", 0);
    const Played played = play(steps, wired_rack);
    ASSERT_EQ(played.failure ? played.failure->place : formatted("ok after {} ms", to_milliseconds(played.time)),
              PlainJudge().verdict_on(lines))
        << "seed " << seed << ": " << steps << '\n'
        << played.report();
    ++verdicts[played.failure ? 1 : 0];
  }
  EXPECT_GT(std::ranges::min(verdicts), 400);
}

}  // namespace
}  // namespace crevisim::test
