#include <deque>
#include <functional>
#include <list>
#include <map>
#include <queue>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

int cleared_bad(std::map<int, int> &m) { int &mine = m[7]; m.clear(); return mine; } // expect: use-after-free
int grown_ok(std::map<int, int> &m) { int &mine = m[7]; m[8] = 1; m.erase(9); return mine; }
int erased_key_bad(std::map<std::string, int> &m, const std::string &key) { int &mine = m.at(key); m.erase(key); return mine; } // expect: use-after-free
static void forget(std::map<int, int> &m) { m.clear(); }
int cleared_by_callee_bad(std::map<int, int> &m) { int &mine = m[7]; forget(m); return mine; } // expect: use-after-free
void missing_then_cleared_ok() { std::map<int, int> m; if (m.find(1) == m.end()) forget(m); forget(m); }
int &local_bad() { std::map<int, int> m; return m[1]; } // expect: use-after-free

int popped_bad(std::list<int> &l) { int &head = l.front(); l.pop_front(); return head; } // expect: use-after-free
int popped_copy_ok(std::list<int> &l) { int head = l.front(); l.pop_front(); return head + l.front(); }
int other_end_ok(std::list<int> &l) { int &head = l.front(); l.push_back(1); l.pop_back(); return head; }
int before_end_ok(const std::list<int *> &l) { auto it = l.end(); return **--it; }
int queue_bad(std::queue<int> &q) { int &head = q.front(); q.pop(); return head; } // expect: use-after-free
int drained_ok(std::queue<int> &q) { int sum = 0; for (; !q.empty(); q.pop()) sum += q.front(); return sum; }

void prune_bad(std::unordered_map<int, int> &m) {
    for (auto &item : m) { // expect: use-after-free
        int key = item.first;
        if (item.second == 0) m.erase(key);
    }
}
void prune_and_stop_ok(std::map<int, int> &m) { for (auto &item : m) if (item.second == 0) { m.erase(item.first); break; } }
void prune_others_ok(std::map<int, int> &m) { for (auto &item : m) m.erase(item.second); }

void deque_grows_bad(std::deque<int> &work) {
    for (int item : work) // expect: use-after-free
        if (item > 0) work.push_back(0);
}
int deque_reference_ok(std::deque<int> &work) { int &head = work.front(); work.push_back(0); return head; }
void deque_index_ok(std::deque<int> &work) { for (std::size_t at = 0; at < work.size(); at++) if (work[at] > 0) work.push_back(0); }
void lambda_grows_bad(std::vector<int> &work) {
    auto later = [&](int n) { work.push_back(n); };
    for (int item : work) // expect: use-after-free
        if (item > 0) later(0);
}

struct Tile { int shade = 0; };
int lost_pointers_bad() {
    std::vector<Tile *> tiles;
    tiles.push_back(new Tile);
    return tiles[0]->shade; // expect: memory-leak
}
void deleted_pointers_ok() {
    std::vector<Tile *> tiles;
    tiles.push_back(new Tile);
    tiles.push_back(new Tile);
    for (Tile *tile : tiles) delete tile;
}
void adopt(const std::vector<Tile *> &tiles);
void handed_on_ok() { std::vector<Tile *> tiles; tiles.push_back(new Tile); adopt(tiles); }
void copied_ok(std::vector<Tile *> &all) { std::vector<Tile *> tiles; tiles.push_back(new Tile); all = tiles; }
void inserted_ok(std::vector<Tile *> &all) {
    std::vector<Tile *> tiles;
    tiles.push_back(new Tile);
    all.insert(all.end(), tiles.begin(), tiles.end());
}
std::vector<Tile *> returned_ok() { std::vector<Tile *> tiles; tiles.push_back(new Tile); return tiles; }
char stored_view_bad(const std::string &stem) {
    std::vector<std::string_view> names;
    names.push_back(stem + ".txt");
    return names[0][0]; // expect: use-after-free
}
std::function<long()> kept_local_bad(long start) {
    long now = start;
    return [&now] { return ++now; }; // expect: use-after-scope
}
