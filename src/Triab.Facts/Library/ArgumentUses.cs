using Triab.Ir;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Facts.Library;

/// <summary>Says of each effect which pointer arguments it concerns, and how.</summary>
internal static class ArgumentUses
{
    private const ArgumentUse Changes = ArgumentUse.Reads | ArgumentUse.Writes;

    public static IEnumerable<int> PointersOf(LibraryEffect effect) => Named(effect).Select(each => each.Argument);

    public static ArgumentUse Of(LibraryEffect effect, Call call, int argument) => effect switch
    {
        Print print when argument > print.Format => PrintFormat.MayWrite(call.Arguments[print.Format]) ? Changes : ArgumentUse.Reads,
        Scan scan when argument > scan.Format => ArgumentUse.Writes,
        StoreInside store when store.Target < call.Arguments.Length && call.Arguments[store.Target] is Constant { Value: 0 } =>
            ArgumentUse.None,
        ReturnValue { Value: Quantity.Argument returned } when returned.Index == argument => ArgumentUse.Returns,
        ReturnValue { Value: Quantity.Sum { Left: Quantity.Argument start } } when start.Index == argument => ArgumentUse.Returns,
        _ => Named(effect).Where(each => each.Argument == argument).Aggregate(ArgumentUse.None, (use, each) => use | each.Use),
    };

    private static (int Argument, ArgumentUse Use)[] Named(LibraryEffect effect) => effect switch
    {
        UseObject use => [(use.Argument, Changes)],
        Ignore ignore => [(ignore.Argument, ArgumentUse.None)],
        Read read => [(read.Argument, ArgumentUse.Reads)],
        ReadString read => [(read.Argument, ArgumentUse.Reads)],
        Write write => [(write.Argument, ArgumentUse.Writes)],
        CopyBytes copy => [(copy.Target, ArgumentUse.Writes), (copy.Source, ArgumentUse.Reads | ArgumentUse.CopiesFrom)],
        Fill fill => [(fill.Target, ArgumentUse.Writes)],
        Follow follow => [(follow.Argument, ArgumentUse.Follows | (follow.Writes ? Changes : ArgumentUse.Reads))],
        Print print => [(print.Format, ArgumentUse.Reads)],
        Scan scan => [(scan.Format, ArgumentUse.Reads)],
        StoreResult store => [(store.Argument, ArgumentUse.Writes)],
        StoreInside store => [(store.Target, ArgumentUse.Writes), (store.Source, ArgumentUse.Keeps)],
        MoveFrom move => [(move.Argument, ArgumentUse.Reads | ArgumentUse.CopiesFrom)],
        Free free => [(free.Argument, ArgumentUse.Frees)],
        FreeIfEmpty free => [(free.Argument, ArgumentUse.Frees)],
        Keep keep => [(keep.Argument, keep.How == Keeping.Owned ? ArgumentUse.Anything : ArgumentUse.Keeps)],
        CallBack back => [(back.Argument, ArgumentUse.Calls), .. back.Passed.Select(passed => (passed, ArgumentUse.PassesBack))],
        ReturnValue { Value: Quantity.Pointee held } => [(held.Index, ArgumentUse.Reads | ArgumentUse.Returns | ArgumentUse.Follows)],
        ReturnInside inside => [(inside.Argument, ArgumentUse.Returns)],
        Special { Argument: >= 0 } special => [(special.Argument, special.Uses)],
        _ => [],
    };
}
