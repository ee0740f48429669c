using Triab.Facts.Library;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Witnesses;

/// <summary>
/// The C statements that a library function's stub runs besides returning. It touches what the row says that the real function
/// would, so that a bad argument still faults.
/// </summary>
internal static class StubBehaviour
{
    /// <param name="has">Tells the arguments that the stub has. A declaration in the old style may have fewer than its row.</param>
    public static List<string> Of(IEnumerable<LibraryEffect> effects, Predicate<int> has, bool isVariadic)
    {
        string? Name(int argument) => has(argument) ? $"a{argument}" : null;
        string? Size(Quantity? bytes) => bytes switch
        {
            Quantity.Argument argument => Name(argument.Index),
            Quantity.Fixed number => $"{number.Value}",
            Quantity.PointerSize => "sizeof(void *)",
            Quantity.Product product when has(product.Left) && has(product.Right) => $"a{product.Left} * a{product.Right}",
            _ => null,
        };

        string? Statement(LibraryEffect effect) => effect switch
        {
            UseObject use when Name(use.Argument) is string name => $"touch({name}, 1);",
            ReadString read when Name(read.Argument) is string name => $"touch_text({name});",
            Scan scan when Name(scan.Format) is string name => $"touch_text({name});",
            Read { Extent: Extent.Whole } read when Name(read.Argument) is string name && Size(read.Bytes) is string size =>
                $"touch({name}, {size});",
            Read { Extent: Extent.UpTo, Bytes: null } read when Name(read.Argument) is string name => $"touch({name}, 1);",
            Write { Extent: Extent.Whole } write when Name(write.Argument) is string name && Size(write.Bytes) is string size =>
                $"clear({name}, {size});",
            Write { Extent: Extent.UpTo, Bytes: null } write when Name(write.Argument) is string name => $"touch({name}, 1);",
            Print print when isVariadic && Name(print.Format) is string name => $"FORMAT({name});",
            StoreInside store when Name(store.Target) is string target && Name(store.Source) is string source =>
                $"if ({target}) *(void **){target} = {source};",
            Keep { How: not Keeping.Borrowed } keep when Name(keep.Argument) is string name => $"witness_keep({name});",
            Free free when Name(free.Argument) is string name => free.Family is Families.Stream or Families.Pipe or Families.Directory
                ? $"close_stream({name});"
                : $"__builtin_free({name});",
            UnlessNull optional when Name(optional.Argument) is string name =>
                $"if ({name}) {{ {string.Join(' ', Of(optional.Effects, has, isVariadic))} }}",
            End { How: Ending.Abort } => "give_up();",
            _ => null,
        };

        return [.. effects.Select(Statement).OfType<string>()];
    }
}
