int sum_of_squares(void)
{
    int squares[4];
    for (int i = 0; i <= 4; i++)
        squares[i] = i * i; /* squares[4] is past the end */
    return squares[1] + squares[2] + squares[3];
}
