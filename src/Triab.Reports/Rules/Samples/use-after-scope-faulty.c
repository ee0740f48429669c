int limit_or_default(const int *limit)
{
    if (!limit) {
        int fallback = 100;
        limit = &fallback;
    }
    return *limit; /* fallback has ended */
}
