#include "common.h"

int main(void)
{
    int rows = any_between(1, 500), columns = any_between(1, 500);
    int **grid = checked(malloc(rows * sizeof *grid));
    for (int i = 0; i < rows; i++)
        grid[i] = checked(malloc(columns * sizeof **grid));
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < OR_FAULTY(columns, rows); j++)
            grid[i][j] = i + j;
    for (int i = 0; i < rows; i++)
        free(grid[i]);
    free(grid);
    return 0;
}
