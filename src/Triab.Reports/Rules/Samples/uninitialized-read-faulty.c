int sign(int number)
{
    int result;
    if (number > 0)
        result = 1;
    else if (number < 0)
        result = -1;
    return result; /* not set for 0 */
}
