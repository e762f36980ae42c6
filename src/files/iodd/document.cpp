#include "files/iodd/document.hpp"

#include <algorithm>
#include <cfloat>

namespace crevisim::iodd {
namespace {

constexpr std::size_t most_steps = 20'000'000;
constexpr std::size_t longest_text = 1000;

}  // namespace

Document::Document(std::string_view xml) {
  if (xml.size() > most_bytes) fail("it is larger than the limit of {} MiB", most_bytes >> 20);
  if (std::ranges::count(xml, '<') > 2 * most_elements || std::ranges::count(xml, '=') > 8 * most_elements)
    fail("it has more than the limit of {} elements", most_elements);
  const pugi::xml_parse_result result = xml_.load_buffer(xml.data(), xml.size());
  if (result.status != pugi::status_ok) {
    fail("it is damaged or no XML: {} in line {}", lower(result.description()),
         1 + std::ranges::count(xml.substr(0, static_cast<std::size_t>(result.offset)), '\n'));
  }
  if (is_called(root().name(), "ExternalTextDocument"))
    fail(R"(this holds only an IODD's texts in another language; name the file without a suffix such as "-de")");
  if (!is_called(root().name(), "IODevice"))
    fail("this is no device's IODD, which has the root IODevice, and not {}", quote(root().name()));
  const auto has_namespace = [&](std::string_view date) {
    return std::ranges::any_of(
        root().attributes(), [&](pugi::xml_attribute each) { return std::string_view(each.value()).ends_with(date); });
  };
  is_version_1_1_ = !has_namespace("IODD/2009/11");
  if (is_version_1_1_ && !has_namespace("IODD/2010/10"))
    warn("its version is neither 1.0.1 nor 1.1, so it is read as", "1.1");
  for (const Node text : child_of(child_of(root(), "ExternalTextCollection"), "PrimaryLanguage"))
    texts_.emplace(text.attribute("id").value(), text.attribute("value").value());
  for (const Node type : child_of(function(), "DatatypeCollection")) types_.emplace(type.attribute("id").value(), type);
}

std::string Document::text_of(Node owner, std::string_view child) const {
  const auto found = texts_.find(child_of(owner, child).attribute("textId").value());
  return found == texts_.end() ? "" : std::string(found->second.substr(0, longest_text));
}

Node Document::type_of(Node owner) const {
  for (const std::string_view name : {"Datatype", "SimpleDatatype"}) {
    if (const Node own = child_of(owner, name); !own.empty()) return own;
  }
  const auto found = types_.find(child_of(owner, "DatatypeRef").attribute("datatypeId").value());
  return found == types_.end() ? Node() : found->second;
}

void Document::spend(std::size_t steps) {
  spent_ += steps;
  if (spent_ > most_steps) fail("its types and menus unfold to more than the limit of {} entries", most_steps);
}

void Document::warn(const std::string& what, const std::string& subject) { warnings_[what].insert(subject); }

std::vector<std::string> Document::warnings() const {
  std::vector<std::string> all;
  all.reserve(warnings_.size());
  for (const auto& [what, subjects] : warnings_)
    all.push_back(formatted("{}: {}", what, joined(std::vector(subjects.begin(), subjects.end()), ", ")));
  return all;
}

std::optional<double> number_of(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text == "true" || text == "false") return text == "true" ? 1 : 0;
  if (text == "INF" || text == "-INF") return text == "INF" ? FLT_MAX : -FLT_MAX;
  if (const auto whole = parse_integer(text)) return static_cast<double>(*whole);
  const auto measure = split_measure(text);
  return measure && measure->unit.empty() ? std::optional(measure->number) : std::nullopt;
}

std::optional<double> number_in(Node node, const char* attribute) {
  return number_of(node.attribute(attribute).value());
}

}  // namespace crevisim::iodd
