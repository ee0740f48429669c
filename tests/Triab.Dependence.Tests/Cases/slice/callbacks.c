void on_event(void (*)(void));
void dispatch(void);

static int level;                       // in: heard
static void listen(void) {
    int seen = level;                   // from: heard
}

int main(void) {
    int unrelated = 1;
    on_event(listen);                   // in: heard
    level = 2;                          // in: heard
    dispatch();                         // in: heard
    level = 3;                          // in: heard
    return unrelated;
}
