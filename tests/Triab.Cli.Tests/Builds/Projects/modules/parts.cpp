// An interface need not have an extension of its own.
export module shapes:parts;
export inline void scrap(int *part) { delete part; }
