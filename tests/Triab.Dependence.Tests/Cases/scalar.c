// Structured functions whose statements the IR does not show plainly.
int post_increment(int a) { int y = a++; int z = a++ + y; return z * 10 + a; }
int early_return(int a, int b) { if (a < 0) return -1; if (b < 0) return -2; return a + b; }
int do_while(int a) { int s = 0; do { s += a; a--; } while (a > 0); return s; }
int effect_in_test(int a) { int s = 0; while (a-- > 0) s += a; return s; }
int conjunction(int a, int b) { int n = 0; while (a > 0 && (b > 0 || n < 2)) { a--; b--; n++; } return n; }
int conditional(int a, int b) { return a + (a > b ? a - b : b ? 7 : 8); }
int truth_value(int a, int b) { int both = a && b; int either = a || !b; return both * 2 + either; }
int shadowed(int a) { int x = 1; { int x = a; a = x * 2; } return x + a; }
int cases(int a) { int r; switch (a) { case 0: case 1: r = 5; break; case 4: r = 6; break; default: r = a; } return r; }
int narrow(int a) { unsigned char c = a * 100; signed char d = c; return (c >> 1) + d; }
int chained(int a) { int x, y; x = y = a * a + 1; return x - y + x; }
