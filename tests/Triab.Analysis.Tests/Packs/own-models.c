// A library that only own-models.toml describes.
#include <stdlib.h>

struct db;
int db_open(const char *path, struct db **out);
void db_close(struct db *db);
int db_attach(struct db *db, char *extra);
int *db_row(struct db *db);
void db_get_size(struct db *db, long *size);
int port_open(long *port);
void port_send(long port), port_flush(long port), port_close(long port), gate(void *lock, int shut);

long size_bad(void)
{
    struct db *db;
    long size;
    if (db_open("a", &db) < 0) return -1;
    db_get_size(db, &size);
    return size; // expect: memory-leak
}

int probe_ok(void) { return db_open("a", NULL); }
void failed_ok(void) { struct db *db; db_open("a", &db); db_close(db); }
int row_bad(struct db *db) { return *db_row(db); } // expect: null-dereference
int attach_bad(struct db *db) { return db_attach(db, malloc(4)); } // expect: memory-leak
void attach_ok(struct db *db) { char *extra = malloc(4); if (db_attach(db, extra) != 0) free(extra); }
void port_bad(void) { long port; if (port_open(&port)) port_send(port); } // expect: resource-leak
void flush_bad(void) { long port; if (port_open(&port)) { port_close(port); port_flush(port); } } // expect: use-after-close
void gate_bad(void *lock) { gate(lock, 1); gate(lock, 1); } // expect: lock-misuse
void gate_ok(void *lock) { gate(lock, 1); gate(lock, 0); gate(lock, 1); }
