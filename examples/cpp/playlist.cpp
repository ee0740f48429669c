// Three faults that compile without a warning. Run: triab check examples/cpp
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

struct Track {
    std::string title;
    int seconds;
};

class Playlist {
public:
    void add(const std::string &title, int seconds) { tracks.push_back({title, seconds}); }

    // Adding may move the tracks, and `first` still refers to the old ones.
    int repeat_first() {
        const Track &first = tracks.front();
        add(first.title, first.seconds);
        return first.seconds;
    }

private:
    std::vector<Track> tracks;
};

// The string dies at the end of the first statement.
char initial(const Track &track) {
    const char *label = ("#" + track.title).c_str();
    return label[1];
}

// Nothing owns the track when the exception is thrown.
std::unique_ptr<Track> make_track(const std::string &title, int seconds) {
    Track *track = new Track{title, seconds};
    if (seconds <= 0)
        throw std::invalid_argument("a track needs a length");
    return std::unique_ptr<Track>(track);
}

// Clang compiles a member that is defined in its class only if something calls it.
int encore(Playlist &playlist) { return playlist.repeat_first(); }
