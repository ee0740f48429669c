#include <list>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>

void erased_bad(std::map<int, int> &m) { for (auto it = m.begin(); it != m.end(); ++it) if (it->second) m.erase(it); } // expect: use-after-free
void erased_ok(std::map<int, int> &m) { for (auto it = m.begin(); it != m.end();) if (it->second) it = m.erase(it); else ++it; }
void stepped_first_ok(std::map<int, int> &m) { for (auto it = m.begin(); it != m.end();) if (it->second) m.erase(it++); else ++it; }

int found_bad(std::unordered_map<int, int> &m) { auto it = m.find(1); m.erase(it); return it->second; } // expect: use-after-free
int found_ok(std::unordered_map<int, int> &m) { auto it = m.find(1); int value = it->second; m.erase(it); return value; }

int list_bad(std::list<int> &l) { auto it = l.begin(); l.erase(it); return *it; } // expect: use-after-free
int list_ok() { std::list<int> l{1}; int &first = l.front(); l.push_back(2); return first; }

void stored_ok(std::map<std::string, int *> &m) { m["a"] = new int; m.emplace("b", new int); m.insert({"c", new int}); }
int owned_ok(std::list<std::unique_ptr<int>> &l) {
    int *p;
    { auto owner = std::make_unique<int>(1); p = owner.get(); l.push_back(std::move(owner)); }
    return *p;
}

// Changing one member says nothing about the others.
struct Table { std::map<int, int> rows; int *cache = nullptr; };
int neighbour_bad() { Table table; table.rows[1] = 2; return *table.cache; } // expect: null-dereference
