// Ordinary code that leans on the library. None of it may be reported.
#include <algorithm>
#include <any>
#include <array>
#include <deque>
#include <fstream>
#include <functional>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <sstream>
#include <stack>
#include <string>
#include <thread>
#include <tuple>
#include <unordered_map>
#include <variant>
#include <vector>

using Strings = std::vector<std::string>;

Strings split(std::string_view text, char separator) {
    Strings parts;
    for (size_t at; (at = text.find(separator)) != std::string_view::npos; text.remove_prefix(at + 1))
        parts.emplace_back(text.substr(0, at));
    parts.emplace_back(text);
    return parts;
}

std::string join(const Strings &parts) {
    std::ostringstream out;
    for (size_t i = 0; i < parts.size(); i++) out << (i ? ", " : "") << std::setw(4) << std::hex << parts[i];
    return out.str();
}

std::string trimmed(std::string s) {
    s.erase(s.begin(), std::find_if(s.begin(), s.end(), [](char c) { return c != ' '; }));
    while (!s.empty() && s.back() == ' ') s.pop_back();
    std::transform(s.begin(), s.end(), s.begin(), [](char c) { return c | 32; });
    std::reverse(s.begin(), s.end());
    return s;
}

std::vector<std::pair<std::string, int>> frequent(const std::string &path) {
    std::ifstream in(path);
    if (!in) throw std::runtime_error("cannot read " + path);
    std::unordered_map<std::string, int> counts;
    for (std::string line; std::getline(in, line);)
        for (auto &word : split(line, ' ')) ++counts[trimmed(word)];
    std::vector<std::pair<std::string, int>> ranked(counts.begin(), counts.end());
    std::sort(ranked.begin(), ranked.end(), [](auto &a, auto &b) { return std::tie(a.second, a.first) > std::tie(b.second, b.first); });
    ranked.erase(std::remove_if(ranked.begin(), ranked.end(), [](auto &entry) { return entry.second < 2; }), ranked.end());
    if (ranked.size() > 10) ranked.resize(10);
    return ranked;
}

struct Expression {
    virtual ~Expression() = default;
    virtual double value(const std::map<std::string, double> &scope) const = 0;
};
struct Name : Expression {
    std::string name;
    explicit Name(std::string text) : name(std::move(text)) {}
    double value(const std::map<std::string, double> &scope) const override {
        auto found = scope.find(name);
        return found == scope.end() ? std::stod(name) : found->second;
    }
};
struct Sum : Expression {
    std::unique_ptr<Expression> left, right;
    Sum(std::unique_ptr<Expression> a, std::unique_ptr<Expression> b) : left(std::move(a)), right(std::move(b)) {}
    double value(const std::map<std::string, double> &scope) const override { return left->value(scope) + right->value(scope); }
};
std::unique_ptr<Expression> parse(const Strings &words) {
    std::stack<std::unique_ptr<Expression>, std::vector<std::unique_ptr<Expression>>> operands;
    for (const auto &word : words) {
        if (word != "+") { operands.push(std::make_unique<Name>(word)); continue; }
        if (operands.size() < 2) throw std::invalid_argument("too few operands");
        auto right = std::move(operands.top());
        operands.pop();
        auto left = std::move(operands.top());
        operands.pop();
        operands.push(std::make_unique<Sum>(std::move(left), std::move(right)));
    }
    return operands.empty() ? nullptr : std::move(operands.top());
}

template <class Key, class Value> class Cache {
    std::list<std::pair<Key, Value>> order;
    std::unordered_map<Key, typename decltype(order)::iterator> index;
    std::mutex lock;

public:
    std::optional<Value> get(const Key &key) {
        std::lock_guard<std::mutex> held(lock);
        auto found = index.find(key);
        if (found == index.end()) return {};
        order.splice(order.begin(), order, found->second);
        return found->second->second;
    }
    void put(Key key, Value value) {
        std::unique_lock<std::mutex> held(lock);
        order.emplace_front(key, std::move(value));
        index[key] = order.begin();
        if (order.size() > 8) { index.erase(order.back().first); order.pop_back(); }
    }
};

std::vector<int> distances(const std::vector<std::vector<std::pair<int, int>>> &edges, int source) {
    std::vector<int> best(edges.size(), 1 << 30);
    std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> open;
    std::set<int> closed;
    open.emplace(best[source] = 0, source);
    while (!open.empty()) {
        auto [cost, node] = open.top();
        open.pop();
        if (!closed.insert(node).second) continue;
        for (auto [next, step] : edges[node])
            if (cost + step < best[next]) open.emplace(best[next] = cost + step, next);
    }
    return best;
}

int edit_distance(const std::string &a, const std::string &b) {
    std::vector<int> row(b.size() + 1), next(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (size_t i = 0; i < a.size(); i++) {
        next[0] = i + 1;
        for (size_t j = 0; j < b.size(); j++) next[j + 1] = std::min({row[j + 1] + 1, next[j] + 1, row[j] + (a[i] != b[j])});
        row.swap(next);
    }
    return row.back();
}

struct Tree { int key; std::unique_ptr<Tree> low, high; };
void insert(std::unique_ptr<Tree> &root, int key) {
    auto *slot = &root;
    while (*slot) slot = key < (*slot)->key ? &(*slot)->low : &(*slot)->high;
    slot->reset(new Tree{key, nullptr, nullptr});
}
void drop_lowest(std::unique_ptr<Tree> &root) { while (root && !root->low) root = std::move(root->high); }

struct Listener { std::function<void(const std::string &)> heard; };
struct Bus {
    std::vector<std::weak_ptr<Listener>> listeners;
    std::deque<std::string> waiting;
    std::shared_ptr<Listener> listen(std::function<void(const std::string &)> action) {
        auto listener = std::make_shared<Listener>(Listener{std::move(action)});
        listeners.push_back(listener);
        return listener;
    }
    void flush() {
        for (; !waiting.empty(); waiting.pop_front())
            for (auto &weak : listeners)
                if (auto listener = weak.lock()) listener->heard(waiting.front());
    }
};

using Setting = std::variant<int, std::string, std::vector<int>>;
size_t weight(const Setting &setting) {
    return std::visit([](auto &value) -> size_t {
        if constexpr (std::is_same_v<decltype(value), const int &>) return 1;
        else return value.size();
    }, setting);
}

int main(int count, char **values) {
    Strings words(values + 1, values + count);
    try {
        if (auto expression = parse(words)) std::cout << expression->value({{"pi", 3.14}}) << '\n';
        for (auto &[word, times] : frequent(words.at(0))) std::cout << word << ' ' << times + edit_distance(word, join(words)) << std::endl;
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }

    Cache<std::string, std::shared_ptr<Strings>> cache;
    cache.put("words", std::make_shared<Strings>(words));
    if (auto hit = cache.get("words")) (*hit)->push_back("again");

    Bus bus;
    std::string log;
    auto listener = bus.listen([&log, prefix = std::string("> ")](const std::string &text) { log += prefix + text; });
    bus.waiting.push_back("hello");
    std::thread worker([&] { bus.flush(); });
    worker.join();

    Setting setting = 1;
    setting = log;
    Setting copy = setting;
    copy = std::vector<int>{1, 2};
    std::any boxed = log;
    std::array<int, 4> sizes;
    sizes.fill(weight(copy) + std::any_cast<std::string>(boxed).size());
    std::unique_ptr<Tree> tree;
    for (int size : sizes) insert(tree, size);
    drop_lowest(tree);
    std::istringstream in(log);
    int number;
    return in >> number ? number : std::accumulate(sizes.begin(), sizes.end(), 0);
}
