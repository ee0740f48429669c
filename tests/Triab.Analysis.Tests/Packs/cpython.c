// New, borrowed and stolen references, with CPython's real headers.
#include "cpython.h"

typedef struct { PyObject_HEAD PyObject *value; } Box;
PyObject *lookup(const char *name);

PyObject *append_bad(PyObject *list)
{
    PyObject *item = PyLong_FromLong(1000);
    if (!item) return NULL;
    if (PyList_Append(list, item) < 0) { Py_DECREF(item); return NULL; }
    Py_RETURN_NONE; // expect: memory-leak
}

long append_ok(PyObject *list)
{
    PyObject *item = PyLong_FromLong(1000);
    if (!item) return -1;
    int status = PyList_Append(list, item);
    Py_DECREF(item);
    return status < 0 ? -1 : PyLong_AsLong(item);
}

PyObject *pair_bad(PyObject *source)
{
    PyObject *pair = PyTuple_New(2);
    if (!pair) return NULL;
    PyObject *name = PyObject_GetAttrString(source, "name");
    if (!name) return NULL; // expect: memory-leak
    PyTuple_SET_ITEM(pair, 0, name);
    PyTuple_SET_ITEM(pair, 1, Py_NewRef(source));
    return pair;
}

void stolen_bad(PyObject *list)
{
    PyObject *item = PyLong_FromLong(1000);
    if (!item) return;
    PyList_SetItem(list, 0, item);
    Py_DECREF(item); // expect: double-free
}

void stolen_ok(PyObject *list, PyObject *other)
{
    PyObject *item = PyLong_FromLong(1000);
    if (!item) return;
    PyList_SET_ITEM(list, 0, item);
    Py_INCREF(item);
    PyList_SET_ITEM(other, 0, item);
}

void borrowed_bad(PyObject *table)
{
    PyObject *item = PyDict_GetItemString(table, "key");
    Py_XDECREF(item); // expect: double-free
}

void borrowed_ok(PyObject *table)
{
    PyObject *item = PyDict_GetItemString(table, "key");
    Py_XINCREF(item);
    PyDict_Clear(table);
    Py_XDECREF(item);
}

int text_bad(void)
{
    PyObject *word = PyBytes_FromString("several letters");
    if (!word) return -1;
    char *letters = PyBytes_AsString(word);
    Py_DECREF(word);
    return letters ? letters[0] : -1; // expect: use-after-free
}

static void box_set(Box *box, PyObject *value) { Py_INCREF(value); Py_XSETREF(box->value, value); }
static void discard(PyObject *value) { Py_XDECREF(value); }

long stored_ok(Box *box)
{
    PyObject *item = PyLong_FromLong(1000);
    if (!item) return -1;
    box_set(box, item);
    discard(item);
    return PyLong_AsLong(box->value);
}

void wrapper_bad(void)
{
    PyObject *item = PyList_New(0);
    discard(item);
    Py_XDECREF(item); // expect: double-free
}

void one_too_many_bad(void)
{
    PyObject *item = PyList_New(0);
    Py_XINCREF(item);
    Py_XDECREF(item);
} // expect: memory-leak

int kept_bad(PyObject *source)
{
    Py_INCREF(source);
    if (PyObject_IsTrue(source) < 0) return -1; // expect: memory-leak
    Py_DECREF(source);
    return 0;
}

int looked_up_ok(void)
{
    PyObject *item = lookup("name");
    if (!item) return -1;
    Py_INCREF(item);
    if (PyObject_IsTrue(item) < 0) { Py_DECREF(item); return -1; }
    Py_DECREF(item);
    return 0;
}

int module_ok(PyObject *module)
{
    PyObject *item = PyList_New(0);
    if (!item) return -1;
    if (PyModule_AddObject(module, "items", item) < 0) { Py_DECREF(item); return -1; }
    return 0;
}

PyObject *built_ok(void) { return Py_BuildValue("(N)", PyList_New(0)); }
void null_bad(PyObject *callable) { PyObject *result = PyObject_CallNoArgs(callable); Py_DECREF(result); } // expect: null-dereference
