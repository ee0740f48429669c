// Each witness must reproduce its finding, and run clean once FIXED is defined. Only a constructor makes these objects valid.
#include <map>
#include <string>
#include <vector>

#ifdef FIXED
constexpr bool Faulty = false;
#else
constexpr bool Faulty = true;
#endif

class Codec {
public:
    explicit Codec(int level);
    virtual ~Codec() = default;
    virtual int width() const { return 4; }
    int encode(int value);
    int remember(int key);

private:
    std::vector<int> _seen;
    std::string _name;
    std::map<int, int> _counts;
    int _level;
    bool _isStrict;
};

Codec::Codec(int level) : _name("codec"), _level(level), _isStrict(false) {}

int Codec::encode(int value) {
    char *scratch = new char[width()];
    _seen.push_back(value);
    if (Faulty && _isStrict && _level > 2) return -1;
    delete[] scratch;
    return 0;
}

int Codec::remember(int key) {
    int *cell = new int(3);
    _name += "x";
    _counts[key] = 1;
    if (Faulty) delete cell;
    int result = *cell;
    delete cell;
    return result;
}
