#include <string>
#include <vector>

std::size_t add(std::vector<std::string> &names, std::string name) {
    names.push_back(std::move(name));
    return name.size();
}
