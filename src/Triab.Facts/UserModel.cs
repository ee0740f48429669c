using Triab.Facts.Library;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts;

public enum UserModelKind : byte
{
    Allocates,
    Frees,
    TakesOwnership,
    NeverReturns,
}

/// <param name="Argument">Counted from 0: the pointer that is freed or taken, or an allocator's size, if it has one.</param>
/// <param name="Family">Blocks must be freed by a function of the family that allocated them. Null is <c>malloc</c>'s.</param>
public sealed record UserModel(string Function, UserModelKind Kind, int? Argument, string? Family)
{
    /// <summary>One row for each function. Unlike a built-in row, it need not name all that the function does.</summary>
    public static Dictionary<string, LibraryFunction> RowsOf(IEnumerable<UserModel> models) => models
        .GroupBy(model => model.Function, StringComparer.Ordinal)
        .ToDictionary(
            group => group.Key,
            group => group.Aggregate(new LibraryFunction([group.Key], [], []), (row, model) => model.AddTo(row)),
            StringComparer.Ordinal);

    private LibraryFunction AddTo(LibraryFunction row)
    {
        string family = Family ?? Families.Malloc;
        return Kind switch
        {
            UserModelKind.Allocates => (row with { ManagesMemory = true })
                .Outcome(Argument is int size ? Allocates(Arg(size), NewBytes.Filled, family) : Creates(family))
                .Outcome(RunsOutOfMemory),
            UserModelKind.Frees =>
                row.And(Frees(Argument ?? 0, family)) with { ManagesMemory = true, Releases = row.Releases ?? Argument ?? 0 },
            UserModelKind.TakesOwnership => row.And(TakesOver(Argument ?? 0)),
            _ => row.And(Ends(Ending.Abort)),
        };
    }
}
