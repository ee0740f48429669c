template <class T> void release(T *item) { delete item; }
