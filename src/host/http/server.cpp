#include "host/http/server.hpp"

namespace crevisim::http {

/// Serves one request at a time, and reads no further one until the client has taken most of the responses.
class Connection final : public Receiver {
 public:
  Connection(Server& server, Wire& wire)
      : server_(server), wire_(wire), timeout_(server.timers_, [this] { end(Ending::reset); }) {
    auto& all = server_.connections_;
    if (all.size() >= Server::most_connections) {
      const auto idle = std::ranges::find(all, State::reading, &Connection::state_);
      if (idle == all.end()) {
        send(error_response(429, "too many connections are busy; close some"), false);
        end(Ending::close);
        return;
      }
      (*idle)->end(Ending::reset);
    }
    all.push_back(this);
    timeout_.set_after(Server::patience);
  }

  ~Connection() override { server_.connections_.remove(this); }

  void receive(ByteView bytes) override {
    if (state_ == State::streaming) return;
    reader_.add(bytes);
    if (state_ == State::handling) wire_.hold_input(true);
    serve();
  }

  void drained() override { serve(); }

  void respond(const Response& response) {
    if (state_ != State::handling) return;
    work_.reset();
    send(response, keep_alive_, head_only_);
    if (!keep_alive_) return end(Ending::close);
    state_ = State::reading;
    timeout_.set_after(Server::patience);
    serve();
  }

  void wait_for(std::shared_ptr<void> work) { work_ = std::move(work); }

  void stream(const Response& head, const Accept& make) {
    if (state_ != State::handling) return;
    wire_.send(as_bytes(serialize_stream_head(head)));
    if (head_only_) return end(Ending::close);
    state_ = State::streaming;
    stream_ = make(wire_);
  }

 private:
  enum class State : std::uint8_t { reading, handling, streaming, ended };

  // A large body is not copied behind its head, which would hold up the loop.
  void send(const Response& response, bool keep_alive, bool head_only = false) {
    constexpr std::size_t large = 65536;
    const std::string head = serialize_head(response, keep_alive);
    const std::string_view body = head_only ? std::string_view() : response.body;
    if (body.size() < large) return wire_.send(as_bytes(head + std::string(body)));
    wire_.send(as_bytes(head));
    wire_.send(as_bytes(body));
  }

  void serve() {
    if (std::exchange(serving_, true)) return;
    while (state_ == State::reading && serve_one()) {
    }
    serving_ = false;
  }

  bool serve_one() {
    constexpr std::size_t most_unread_bytes = 65536;
    if (wire_.backlog() > most_unread_bytes) {
      // All that was gathered may go out in one write, after which nothing would call again.
      resume_.set_after(1ms);
      wire_.hold_input(true);
      return false;
    }
    const RequestReader::Result result = reader_.next();
    wire_.hold_input(result.request.has_value());
    if (result.interim) send(*result.interim, true);
    if (result.refusal) {
      send(*result.refusal, false);
      end(Ending::close);
    }
    if (!result.request) return false;
    state_ = State::handling;
    keep_alive_ = result.request->keep_alive;
    head_only_ = result.request->method == "HEAD";
    timeout_.cancel();
    server_.connections_.remove(this);
    server_.connections_.push_back(this);
    server_.handler_(*result.request, Responder(self_));
    if (state_ == State::streaming || work_) wire_.hold_input(false);  // Only by reading is the client's leaving seen.
    return true;
  }

  void end(Ending how) {
    state_ = State::ended;
    timeout_.cancel();
    server_.connections_.remove(this);
    wire_.end(how);
  }

  Server& server_;
  Wire& wire_;
  RequestReader reader_;
  std::shared_ptr<Connection*> self_ = std::make_shared<Connection*>(this);
  std::unique_ptr<Receiver> stream_;
  std::shared_ptr<void> work_;
  Timer timeout_;
  Timer resume_{server_.timers_, [this] {
                  if (wire_.backlog() == 0) serve();
                }};
  State state_ = State::reading;
  bool keep_alive_ = true;
  bool head_only_ = false;
  bool serving_ = false;
};

void Responder::respond(const Response& response) const {
  if (const auto connection = connection_.lock()) (*connection)->respond(response);
}

void Responder::wait_for(std::shared_ptr<void> work) const {
  if (const auto connection = connection_.lock()) (*connection)->wait_for(std::move(work));
}

void Responder::stream(const Response& head, const Accept& make) const {
  if (const auto connection = connection_.lock()) (*connection)->stream(head, make);
}

Server::Server(net::Loop& loop, const Endpoint& endpoint, Handler handler, Complain complain)
    : timers_(loop.timers()),
      handler_(std::move(handler)),
      listener_(
          loop, endpoint, "--http", [this](Wire& wire) { return std::make_unique<Connection>(*this, wire); },
          std::move(complain)) {}

}  // namespace crevisim::http
