#include "base/json/field.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {
namespace {

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

std::string complaint_about(std::string_view text) {
  return error_of(
      [&] { std::ignore = json::Document("f.json", text).root()["a"].items(0, 9).back().integer<std::uint8_t>(); });
}

}  // namespace

TEST(Document, ReadsAFileAsPeopleSaveIt) {
  constexpr std::u16string_view wide = u"\uFEFF{\"tag\": \"온도 \U0001F321\"}\r\n";
  for (const std::string& bytes : {utf16(wide, false), utf16(wide, true), utf16(wide.substr(1), false),
                                   utf16(wide.substr(1), true), std::string("\xEF\xBB\xBF{\"tag\": \"온도 🌡\"}"),
                                   std::string("// caf\xE9\r\n{ /* x */ \" TAG \": \" 온도 🌡\xC2\xA0\"}\r\n\x1A")}) {
    EXPECT_EQ(json::Document("f.json", bytes).root()["tag"].text(), "온도 🌡");
  }
}

TEST(Document, NamesTheLineThePlaceTheValueAndWhatWouldBeRight) {
  EXPECT_EQ(complaint_about("{\r\n\"a\": [1,\r\n 300\r\n]}"),
            "f.json:3: a[1]: expected a whole number from 0 to 255, not 300");
  EXPECT_EQ(complaint_about("{\"a\": 5}"), "f.json:1: a: expected a list in [ ], not 5");
  EXPECT_EQ(complaint_about("\n{}"), "f.json:2: the key \"a\" is missing");
}

TEST(Document, ExplainsTheUsualSlips) {
  EXPECT_THAT(complaint_about(""), HasSubstr("empty"));
  EXPECT_THAT(complaint_about("{\"a\": [1,\n]}"), HasSubstr("f.json:2: JSON allows no comma before ']'"));
  EXPECT_THAT(complaint_about("{'a': 1}"), HasSubstr("straight double quotes"));
  EXPECT_THAT(complaint_about("{“a”: 1}"), HasSubstr("straight double quotes"));
  EXPECT_THAT(complaint_about("{\"a\": [0x10]}"), HasSubstr("goes in quotes"));
  EXPECT_THAT(complaint_about("{\"a\": \"caf\xE9\"}"), HasSubstr("save the file as UTF-8"));
  EXPECT_THAT(complaint_about("{\"a\": 1, \"A\": 2}"), HasSubstr("stands twice"));
  EXPECT_THAT(complaint_about(std::string_view("{\"a\": [1]}\0x", 12)), HasSubstr("not text"));
}

TEST(Document, HasLimits) {
  EXPECT_THAT(complaint_about(std::string(100'000, '[')), HasSubstr("nested deeper than the limit of 32"));
  if (!std::filesystem::exists("/dev/zero")) return;
  EXPECT_THAT(error_of([] { json::Document{std::filesystem::path("/dev/zero")}; }),
              HasSubstr("larger than the limit of 16 MiB"));
}

}  // namespace crevisim::test
