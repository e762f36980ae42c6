// Fault actions by name. The bytes are those of docs/devices/modules.md, which has them from the vendor's files.
#include "files/plant/parameter_reader.hpp"

#include "base/core/format.hpp"
#include "base/core/random.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

std::string rack_with_module(std::string_view keys) { return formatted(R"(GN-9289 {{"modules": [{{{}}}]}})", keys); }

std::string bytes_for(std::string_view keys) {
  return hex(TestRack(rack_with_module(keys)).firmware().rack().module(0).parameters());
}

}  // namespace

TEST(NamedFaultActions, SetTheParameterBytes) {
  EXPECT_EQ(bytes_for(R"("model": "GT-226F", "fault_action": "Hold", "tags": {"out9": {"fault_action": "on"}})"),
            "FF FD 00 02");
  EXPECT_EQ(bytes_for(R"("model": "GT-4114", "fault_value": "20 mA", "tags": {"out1": {"fault_action": "high"}})"),
            "0C 00 FF 0F");
  EXPECT_EQ(bytes_for(R"("model": "GT-2744", "parameters": [1], "tags": {"out1": {"fault_action": "hold"}})"), "03 00");
}

TEST(NamedFaultActions, AreRefusedWhereTheyWouldDoNothing) {
  for (const auto& [keys, cause] : std::to_array<std::pair<const char*, const char*>>({
           {R"("model": "GT-12DF", "fault_action": "hold")", "no fault action"},
           {R"("model": "GT-12DF", "tags": {"in0": {"fault_action": "on"}})", "only an output"},
           {R"("model": "GT-226F", "fault_action": "high")", "off, on or hold"},
           {R"("model": "GT-226F", "fault_value": 1)", "no fault value"},
           {R"("model": "GT-4114", "fault_value": "25 mA")", "20 mA"},
           {R"("model": "GT-4114", "fault_value": "5 V")", "mA"},
           {R"("model": "GT-226F", "parameters": [1], "fault_action": "off")", "keep one of the two"},
       }))
    EXPECT_THAT(error_of([keys = keys] { rack_of(rack_with_module(keys)); }), HasSubstr(cause)) << keys;
}

TEST(NamedFaultActions, DoWhatTheySayOnEveryModuleThatOffersThem) {
  Random random(1);
  int tried = 0;
  for (const rack::ModulePtr& spec : built_in_catalogue().modules()) {
    const std::size_t channel = random.below(std::max<std::size_t>(spec->channels, 1));
    for (const std::string_view action : plant::fault_actions_of(*spec, channel)) {
      const bool is_digital = spec->kind->is_digital();
      const json::Document entry("", formatted(R"({{"tags": {{"out{}": {{"fault_action": "{}"}}}}{}}})", channel,
                                               action, is_digital ? "" : R"(, "fault_value": 77)"));
      const auto module = spec->kind->make(spec);
      module->set_parameters(plant::with_named_settings(entry.root(), *spec, spec->default_parameters()));
      Bytes outputs(spec->output_bytes, action == "on" ? 0 : is_digital ? 0xFF : 1);
      module->apply_fault_actions(outputs);
      const LevelRange range = module->raw_range(rack::Direction::out, channel);
      const std::map<std::string_view, double> wanted{{"off", 0},         {"on", 1},
                                                      {"value", 77},      {"hold", is_digital ? 1 : 0x0101},
                                                      {"low", range.low}, {"high", range.high}};
      EXPECT_EQ(module->decode(rack::Direction::out, channel, outputs).raw, wanted.at(action))
          << spec->model << ' ' << action;
      ++tried;
    }
  }
  EXPECT_GT(tried, 200);
}

}  // namespace crevisim::test
