/* Fills, indexes, joins, changes and checks a database, and prints every row that comes back. */
#include <stdio.h>
#include "sqlite3.h"

static const char script[] =
    "CREATE TABLE item(id INTEGER PRIMARY KEY, kind INT, name TEXT, price REAL);"
    "CREATE TABLE log(id INT, old REAL);"
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50000)"
    "  INSERT INTO item SELECT i, i * 7919 % 97, printf('item-%x', i * 2654435761 % 1000003), i % 1000 / 8.0 FROM n;"
    "CREATE INDEX by_kind ON item(kind, name);"
    "CREATE TRIGGER audit AFTER UPDATE ON item BEGIN INSERT INTO log VALUES(old.id, old.price); END;"
    "BEGIN; UPDATE item SET price = price * 1.5 WHERE name LIKE '%a_'; SAVEPOINT s; DELETE FROM item; ROLLBACK TO s; COMMIT;"
    "SELECT kind, count(*), round(avg(price), 3), max(name) FROM item GROUP BY kind ORDER BY 3 DESC, 1;"
    "SELECT a.id, b.id FROM item a JOIN item b ON a.kind = b.kind AND a.name < b.name WHERE a.id < 40 ORDER BY b.name, 1, 2 LIMIT 500;"
    "SELECT id, sum(old) OVER (ORDER BY id ROWS 3 PRECEDING), rank() OVER (ORDER BY old) FROM log ORDER BY id LIMIT 500;"
    "SELECT json_group_array(json_object('id', id, 'day', date('2000-01-01', '+' || id || ' days'))) FROM item WHERE id % 5000 = 0;"
    "DELETE FROM item WHERE kind IN (SELECT id % 97 FROM log WHERE id < 300); ALTER TABLE item RENAME name TO title; ANALYZE; VACUUM;"
    "SELECT count(*), total(length(title)) FROM item; PRAGMA integrity_check;"
    "SELECT missing FROM item;";

static int print_row(void *unused, int count, char **values, char **names)
{
    for (int column = 0; column < count; column++)
        printf("%s%c", values[column] ? values[column] : "NULL", column + 1 < count ? '|' : '\n');
    return 0;
}

int main(void)
{
    sqlite3 *database;
    char *error = NULL;
    sqlite3_open(":memory:", &database);
    sqlite3_exec(database, script, print_row, NULL, &error);
    printf("last error: %s\n", error);
    sqlite3_free(error);
    return sqlite3_close(database);
}
