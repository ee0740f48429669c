int sign(int number)
{
    int result = 0;
    if (number > 0)
        result = 1;
    else if (number < 0)
        result = -1;
    return result;
}
