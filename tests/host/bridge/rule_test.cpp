// The bridge's rule, under random faults: an acknowledged write was carried out exactly once, a reply belongs to its
// request, and nothing is sent for a client that has gone.
#include <map>

#include "support/bench.hpp"

namespace crevisim::test {
namespace {

/// Each request has an address of its own from here on, so that it can be followed.
constexpr std::uint16_t first_followed = 0x4000;

struct Followed {
  std::string request;
  bool awaited = true;
  int times_sent = 0;
  int times_carried_out = 0;
  std::string reply;  ///< The hardware's.
};

class Storm {
 public:
  Storm(const std::string& url, std::uint64_t seed)
      : bench_(url + "?timeout_ms=100", {.allow_writes = true, .require_hardware = true}),
        serial_(url.starts_with("rtu")),
        random_(seed),
        echoes_(chance(0.3)) {
    bench_.passage = [this](ByteView pdu) { return passage_of(pdu); };
    bench_.intercept = [this](ByteView pdu) { return carry_out(pdu); };
    bench_.start();
  }

  void run(int steps) {
    for (int step = 0; step < steps && !testing::Test::HasFailure(); ++step) {
      disturb();
      act(users_[random_.below(users_.size())]);
      bench_.advance(1us * random_.below(chance(0.1) ? 200'000 : 8'000));
      for (User& user : users_) hear(user);
    }
  }

  std::map<std::string, int> outcomes;

 private:
  struct User {
    std::unique_ptr<TestClient> client;
    Followed* waits_for = nullptr;
  };

  bool chance(double probability) { return random_.fraction() < probability; }

  Followed* find(ByteView pdu) {
    const auto found = followed_.find(big_endian16(pdu, 1));
    return found == followed_.end() ? nullptr : &found->second;
  }

  Passage passage_of(ByteView pdu) {
    if (Followed* const followed = find(pdu)) {
      EXPECT_TRUE(followed->awaited) << followed->request << " was sent after its client had gone or been answered";
      EXPECT_EQ(++followed->times_sent, 1) << followed->request;
    }
    // Until the hardware is attached the line is kinder, or it never would be.
    const double trouble = bench_.state() == "real" ? 0.05 : 0.005;
    Passage way{.arrives = !cut_ && !chance(trouble),
                .reply_arrives = !chance(trouble),
                .delay = 2ms + 1us * random_.below(chance(trouble) ? 600'000 : 3'000),
                .echoes = echoes_,
                .echo_is_damaged = serial_ && chance(trouble)};
    // RTU has no transaction ids, so a copy can only be told while the line has not fallen silent.
    if (chance(trouble)) way.duplicate_after = 1us * random_.below(serial_ ? 1'500 : 50'000);
    return way;
  }

  Bytes carry_out(ByteView pdu) {
    Followed* const followed = find(pdu);
    if (followed == nullptr) return {};
    Bytes reply(pdu.begin(), pdu.begin() + 5);
    if (pdu[0] <= 4) reply = {pdu[0], 2, pdu[1], pdu[2]};
    if (chance(0.1)) {
      reply = {low_byte(pdu[0] | 0x80U), low_byte(2 + random_.below(3))};
    } else {
      ++followed->times_carried_out;
    }
    followed->reply = hex(reply);
    return reply;
  }

  void disturb() {
    if (chance(cut_ ? 0.05 : 0.004)) cut_ = !cut_;
    if (chance(0.002)) bench_.break_wire();
    if (chance(bench_.can_open ? 0.002 : 0.1)) bench_.can_open = !bench_.can_open;
    if (serial_ && chance(0.002)) echoes_ = true;
  }

  void act(User& user) {
    if (user.client && chance(0.08)) {
      if (user.waits_for != nullptr) ++outcomes["left"];
      if (user.waits_for != nullptr) user.waits_for->awaited = false;
      user = {};
      return;
    }
    constexpr std::array transports{Transport::tcp, Transport::udp, Transport::rtu};
    if (!user.client) user.client = bench_.connect(transports[random_.below(transports.size())]);
    if (user.waits_for != nullptr) return;
    constexpr std::array forms{"03 {:04X} 0001", "04 {:04X} 0001", "05 {:04X} 0000",
                               "06 {:04X} 0000", "06 {:04X} 0001", "10 {:04X} 0001 02 0000"};
    const auto address = low_word(first_followed + followed_.size());
    user.waits_for = &followed_[address];
    user.waits_for->request = formatted(fmt::runtime(forms[random_.below(forms.size())]), address);
    judge(user, user.client->ask(user.waits_for->request));
  }

  void hear(User& user) {
    if (user.client) judge(user, user.client->reply());
  }

  void judge(User& user, const std::string& reply) {
    if (reply == "silence") return;
    ASSERT_NE(user.waits_for, nullptr) << "nobody asked for " << reply;
    Followed& followed = *std::exchange(user.waits_for, nullptr);
    followed.awaited = false;
    const Bytes pdu = bytes_of(reply);
    const auto exception = modbus::exception_in(pdu);
    if (exception == modbus::Exception::gateway_target || exception == modbus::Exception::device_busy) {
      EXPECT_EQ(pdu[0] & 0x7F, bytes_of(followed.request)[0]);
      ++outcomes["failed"];
      return;
    }
    EXPECT_EQ(reply, followed.reply) << "the reply to " << followed.request;
    EXPECT_EQ(followed.times_carried_out, exception ? 0 : 1) << followed.request;
    ++outcomes[pdu[0] <= 4 ? "read" : "written"];
  }

  std::map<std::uint16_t, Followed> followed_;
  Bench bench_;
  bool serial_;
  Random random_;
  bool echoes_;
  bool cut_ = false;
  std::array<User, 4> users_;
};

class BridgeRule : public testing::TestWithParam<std::string> {};

TEST_P(BridgeRule, HoldsThroughDropsDelaysDuplicatesEchoesCutsAndDepartures) {
  std::map<std::string, int> outcomes;
  for (std::uint64_t seed = 1; seed <= 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Storm storm(GetParam(), seed);
    storm.run(1500);
    for (const auto& [name, count] : storm.outcomes) outcomes[name] += count;
  }
  for (const char* const name : {"read", "written", "failed", "left"}) EXPECT_GT(outcomes[name], 500) << name;
}

INSTANTIATE_TEST_SUITE_P(Transports, BridgeRule,
                         testing::Values("rtu:///dev/none", "tcp://localhost", "udp://localhost"),
                         [](const auto& each) { return each.param.substr(0, 3); });

}  // namespace
}  // namespace crevisim::test
