using Triab.Ir;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library;

/// <summary>Makes a row of the attributes that say who allocates and who frees.</summary>
public static class AnnotationRows
{
    /// <summary>Null for a function that has none, or whose body says more.</summary>
    public static LibraryFunction? Of(Function function)
    {
        bool IsPointer(int argument) => function.Parameters[argument].Type.Kind == TypeKind.Pointer;
        List<Annotation> frees = [.. function.Annotations.Where(each => each.Kind == AnnotationKind.Frees && IsPointer(each.Argument))];
        List<Annotation> allocates =
            [.. function.Annotations.Where(each => each.Kind == AnnotationKind.Allocates && function.ReturnType.Kind == TypeKind.Pointer)];
        bool holds = function.Annotations.Any(each => each.Kind == AnnotationKind.Holds);
        if (function.IsDefined || (frees.Count + allocates.Count == 0 && !holds))
        {
            return null;
        }

        // For the rest it is unknown code, which may keep what it can write.
        bool IsText(int argument) => function.Prototype?.Parameters.ElementAtOrDefault(argument)?.Element is { IsConst: true, Bytes: 1 };
        bool IsHeld(int argument) => function.Annotations.Any(each => each.Kind == AnnotationKind.Holds && each.Argument == argument);
        IEnumerable<int> others = Enumerable.Range(0, function.Parameters.Count)
            .Where(argument =>
                IsPointer(argument) && (IsHeld(argument) || !IsText(argument)) && !frees.Exists(each => each.Argument == argument));
        LibraryFunction row = Row(function.Name, [.. others.Select(TakesOver)]) with { ManagesMemory = frees.Count + allocates.Count > 0 };
        LibraryEffect[] freeing = [.. frees.DistinctBy(each => each.Argument)
            .SelectMany(each => new[] { Does(SpecialEffect.Dismantle, each.Argument), Frees(each.Argument, FamilyOf(each)) })];
        if (allocates is not [Annotation made, ..])
        {
            return row.And(freeing) with { Releases = frees.Count > 0 ? frees[0].Argument : null };
        }

        // One that does both frees only if it succeeds, as `realloc` does.
        row = row.Outcome([.. freeing, new LibraryEffect.Allocate(SizeOf(function, made), FamilyOf(made), NewBytes.Filled)]);
        return function.Traits.HasFlag(FunctionTraits.ReturnsNonNull) ? row
            : row.Outcome(function.Annotations.Any(each => each.Kind == AnnotationKind.ReturnsNullable) ? Fails : FindsNothing);
    }

    private static string FamilyOf(Annotation annotation) => annotation.Family == "malloc" ? Families.Malloc : annotation.Family;

    private static Quantity? SizeOf(Function function, Annotation made) => function.AllocationSize switch
    {
        { Count: int count } size => Product(size.Size, count),
        AllocationSize size => Arg(size.Size),
        _ => made.Argument >= 0 ? Arg(made.Argument) : null,
    };
}
