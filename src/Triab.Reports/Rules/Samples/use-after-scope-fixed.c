int limit_or_default(const int *limit)
{
    int fallback = 100;
    if (!limit)
        limit = &fallback;
    return *limit;
}
