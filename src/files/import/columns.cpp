#include "files/import/columns.hpp"

#include <algorithm>
#include <map>

namespace crevisim::importer {
namespace {

constexpr std::size_t longest_heading = 200;

/// For each column its usual names, and after the bar those that count only if none of these is there. They are
/// written in lower case, with no spaces, signs or umlauts.
constexpr auto headings = std::to_array<std::string_view>({
    "slot steckplatz einbauplatz slotposition 슬롯 슬럿 | platz position pos",
    "module modul iomodule moduletype modulemodel modultyp baugruppe baugruppentyp 모듈 모듈명 모듈타입 모듈형식 "
    "모듈모델 | model modell card "
    "iocard karte partnumber part artikel bestell 모델 모델명 형명 품명 카드 | type typ 타입 형식",
    "channel ch chan chnl kanal iochannel 채널 | point iopoint pt 포인트 접점 | bit pin terminal klemme 단자",
    "tag tagname tagid 태그 태그명 태그이름 | symbol symbolname symbolik bmk betriebsmittelkennzeichen betriebsmittel "
    "kennzeichen variable variablename variablenname signalname 심볼 변수 변수명 신호명 기호 | name label signal 이름 "
    "신호",
    "description desc descr beschreibung signaldescription tagdescription signalbeschreibung 설명 | bezeichnung "
    "funktionstext "
    "function funktion service 내용 기능 용도 명칭 | comment comments kommentar text 코멘트 주석 | remark remarks "
    "bemerkung 비고",
    "range signalrange inputrange iorange electricalrange signalbereich bereich 범위 신호범위 입력범위 레인지 | "
    "messbereich measuringrange 측정범위",
    "unit units engunit engunits engineeringunit engineeringunits eu egu uom einheit masseinheit 단위 공학단위",
    "min minimum minvalue minwert engmin eumin scalemin rangemin 최소 최소값 최솟값 | low lo lrv lowrange rangelow "
    "scalelow eulow "
    "lowerlimit lowlimit messanfang untergrenze anfangswert 하한 하한값 | von from",
    "max maximum maxvalue maxwert engmax eumax scalemax rangemax 최대 최대값 최댓값 | high hi urv highrange rangehigh "
    "scalehigh euhigh "
    "upperlimit highlimit messende obergrenze endwert 상한 상한값 | bis to",
    "rack rackname rackid baugruppentrager 랙 렉 랙명 | station node knoten 스테이션 노드 국번",
    "adapter adaptor networkadapter adaptermodel coupler buscoupler koppler buskoppler feldbuskoppler kopfmodul 어댑터 "
    "아답터 "
    "어뎁터 네트워크어댑터 통신모듈 커플러",
    "otherslots",
});

struct Claim {
  Column column = Column::slot;
  std::size_t rank = 0;  ///< The lower, the better.
};

std::string squeezed(std::string_view text) {
  std::string word = lower(text);
  for (const auto& [from, to] : {std::pair("ä", "a"), {"ae", "a"}, {"ß", "ss"}}) {
    if (const std::size_t at = word.find(from); at != std::string::npos) word.replace(at, 2, to);
  }
  std::erase_if(word, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
  return word;
}

std::optional<Claim> claim_of_word(std::string_view text) {
  static const auto claims = [] {
    std::map<std::string, Claim, std::less<>> all;
    for (std::size_t column = 0; column < headings.size(); ++column) {
      std::size_t rank = 0;
      for (const std::string_view name : split(headings[column], ' ')) {
        rank += name == "|" ? 2 : 0;
        if (name != "|") all[std::string(name)] = {static_cast<Column>(column), rank};
      }
    }
    return all;
  }();
  const std::string word = squeezed(text);
  for (const std::string_view ending : {"", "no", "nr", "num", "number", "nummer", "번호"}) {
    const auto found = word.ends_with(ending) ? claims.find(word.substr(0, word.size() - ending.size())) : claims.end();
    if (found == claims.end()) continue;
    // A module's number is its slot.
    if (!ending.empty() && (found->first == "module" || found->first == "modul" || found->first == "모듈"))
      return Claim{Column::slot, 2};
    return found->second;
  }
  return std::nullopt;
}

/// Also for two languages, as in "Slot / Steckplatz", and with a remark in brackets.
std::optional<Claim> claim_of(std::string_view text) {
  if (text.size() > longest_heading) return std::nullopt;
  if (const auto whole = claim_of_word(text)) return whole;
  if (const std::size_t bracket = text.find_first_of("(["); bracket != std::string_view::npos) {
    const auto claim = claim_of_word(text.substr(0, bracket));
    return claim ? std::optional(Claim{claim->column, claim->rank + 1}) : std::nullopt;
  }
  for (std::size_t at = text.find_first_of("/ "); at != std::string_view::npos; at = text.find_first_of("/ ", at + 1)) {
    const auto first = claim_of_word(text.substr(0, at));
    const auto second = claim_of_word(text.substr(at + 1));
    if (first && second && first->column == second->column)
      return Claim{first->column, std::min(first->rank, second->rank) + 1};
  }
  return std::nullopt;
}

}  // namespace

std::size_t Header::known() const {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, nullptr));
}

std::vector<std::string_view> Header::missing() const {
  std::vector<std::string_view> names;
  for (const Column column : {Column::slot, Column::module, Column::channel}) {
    if ((*this)[column] == nullptr) names.push_back(name_of(column, column_names));
  }
  return names;
}

Header header_in(const Row& row) {
  // Elsewhere a "device" is mostly the one in the field.
  const bool is_from_map = std::ranges::count(row.cells, "modicon_register", &Cell::text) > 0;
  Header header{row.number};
  std::array<std::size_t, column_names.size()> ranks{};
  std::array<const Cell*, column_names.size()> rivals{};
  for (const Cell& cell : row.cells) {
    const auto claim = is_from_map && cell.text == "device" ? Claim{Column::rack} : claim_of(cell.text);
    const auto index = static_cast<std::size_t>(claim.value_or(Claim()).column);
    const Cell* loser = &cell;
    if (claim && (header.cells[index] == nullptr || claim->rank < ranks[index])) {
      loser = std::exchange(header.cells[index], &cell);
      ranks[index] = claim->rank;
      rivals[index] = nullptr;
    } else if (claim && claim->rank == ranks[index] && claim->column != Column::description) {
      rivals[index] = &cell;
    }
    if (loser != nullptr) header.ignored.push_back(loser);
  }
  for (std::size_t index = 0; index < rivals.size(); ++index) {
    if (rivals[index] != nullptr) header.rivals = {header.cells[index], rivals[index]};
  }
  return header;
}

Header best_header(const Sheet& sheet) {
  Header best;
  for (const Row& row : std::span(sheet.rows).first(std::min(sheet.rows.size(), rows_searched_for_a_header))) {
    Header header = header_in(row);
    if (header.missing().empty()) return header;
    if (header.known() > best.known()) best = std::move(header);
  }
  return best;
}

}  // namespace crevisim::importer
