#include "devices/iolink/store.hpp"

#include "base/core/error.hpp"

namespace crevisim::iolink {
namespace {

/// "M10.3"
std::string item_name(const Key& key) { return formatted("M{}.{}", static_cast<int>(key.first), key.second); }

std::optional<Key> key_named(std::string_view name) {
  for (const Setting& setting : all_settings()) {
    if (!setting.is_kept()) continue;
    for (std::size_t target = 0; target < setting.targets; ++target) {
      if (item_name({setting.number, target}) == name) return Key(setting.number, target);
    }
  }
  return std::nullopt;
}

}  // namespace

// In a state file, a value is its length in bytes, and then those bytes packed into words.

void Store::recall(const Memory& memory) {
  if (memory.model != model_)
    fail(Error::Kind::conflict, "it was stored by a {}, and this is a {}", printable(memory.model), model_);
  Values changed;
  for (const auto& [name, words] : memory.items) {
    const std::optional<Key> key = key_named(name);
    if (!key) fail(Error::Kind::conflict, "the {} has nothing called {}", model_, quote(name));
    const bool whole = !words.empty() && words.size() == 1 + words_for_bytes(words[0]);
    Bytes& bytes = changed[*key] = Bytes(whole ? words[0] : 0);
    if (whole) unpack_words(WordView(words).subspan(1), bytes);
    if (!whole || find_setting(key->first)->check(bytes) != ErrorCode::none)
      fail(Error::Kind::conflict, "{} has a value that the {} does not take", quote(name), model_);
  }
  changed_ = std::move(changed);
}

bool Store::keep(const Values& changed) const {
  if (surroundings_ == nullptr || !surroundings_->keeps_memory()) return true;
  Memory memory{.model = model_};
  for (const auto& [key, bytes] : changed) {
    Words& words = memory.items[item_name(key)] = pack_words(bytes);
    words.insert(words.begin(), low_word(bytes.size()));
  }
  return surroundings_->keep(memory);
}

void Store::forget() {
  changed_.clear();
  damaged_ = false;
  std::ignore = keep(changed_);  // No request waits for this, and whoever stores reports its own failures.
}

const Bytes* Store::find(const Key& key) const {
  for (const Values* const layer : {&changed_, &from_file_}) {
    if (const auto found = layer->find(key); found != layer->end()) return &found->second;
  }
  return nullptr;
}

Bytes Store::value(M setting, std::size_t target) const {
  const Bytes* const own = find({setting, target});
  return own != nullptr ? *own : find_setting(setting)->factory_value();
}

std::int64_t Store::number(M setting, std::size_t target) const {
  const Bytes* const own = find({setting, target});
  return own != nullptr ? find_setting(setting)->format.decode(*own) : find_setting(setting)->factory;
}

bool Store::commit(const Values& changes) {
  const auto is_so = [&](const auto& change) {
    return value(change.first.first, change.first.second) == change.second;
  };
  if (std::ranges::all_of(changes, is_so)) return true;
  Values changed = changed_;
  for (const auto& [key, bytes] : changes) {
    // Only what differs from the file, so that an edit of that file still takes effect.
    const auto filed = from_file_.find(key);
    changed[key] = bytes;
    if (bytes == (filed != from_file_.end() ? filed->second : find_setting(key.first)->factory_value()))
      changed.erase(key);
  }
  if (!keep(changed)) return false;
  changed_ = std::move(changed);
  return true;
}

}  // namespace crevisim::iolink
