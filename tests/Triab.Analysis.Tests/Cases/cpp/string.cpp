#include <cstring>
#include <iostream>
#include <string>
#include <string_view>

std::string name();

size_t temporary_bad() { const char *p = name().c_str(); return strlen(p); } // expect: use-after-free
size_t temporary_ok() { return strlen(name().c_str()); }

char appended_bad(std::string &s) { const char *p = s.c_str(); s += "tail"; return *p; } // expect: use-after-free
char appended_ok(std::string &s) { s += "tail"; const char *p = s.c_str(); return *p; }
char reserved_ok() { std::string s = "a"; s.reserve(64); const char *p = s.data(); s += "tail"; return *p; }
void own_text_ok(std::string &s) { s = s.c_str() + 1; s.append(s); }

char assigned_bad() { std::string s = "one"; char &first = s[0]; s = name(); return first; } // expect: use-after-free
char copied_ok() { std::string s = "one"; std::string t = s; char &first = t[0]; s = name(); return first; }

void printed_bad() { const char *p = (name() + "!").c_str(); std::cout << p; } // expect: use-after-free
void printed_ok() { std::string s = name() + "!"; std::cout << s << s.c_str() << std::endl; }

char view_bad() { std::string_view view = name(); return view[0]; } // expect: use-after-free
char view_ok() { std::string s = name(); std::string_view view = s; return view.substr(1)[0]; }
std::string view_copied_bad() { std::string_view view = std::to_string(1); return std::string(view); } // expect: use-after-free

const char *returned_bad() { std::string s = name(); return s.c_str(); } // expect: use-after-free
const char *returned_ok(const std::string &s) { return s.c_str(); }
std::string_view view_returned_bad() { std::string s = name(); return s; } // expect: use-after-free

std::string from_null_bad() { const char *p = nullptr; return p; } // expect: null-dereference

void erasing_ok(std::string &s) { for (auto it = s.begin(); it != s.end();) it = *it == ' ' ? s.erase(it) : it + 1; }
