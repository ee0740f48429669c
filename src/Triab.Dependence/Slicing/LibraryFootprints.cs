using System.Text.RegularExpressions;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Turns rows of the library table into the regions that their calls read and write.</summary>
internal sealed partial class LibraryFootprints
{
    /// <summary>The parts of the library's state that are told apart. Each is a region.</summary>
    private static readonly object[] Parts =
    [
        HiddenState.StandardInput, HiddenState.StandardOutput, HiddenState.Files, HiddenState.Environment | HiddenState.Locale,
        HiddenState.Random, HiddenState.Clock, HiddenState.Tokenizer | HiddenState.Buffers,
        HiddenState.Handlers | HiddenState.Threads | HiddenState.Exceptions,
    ];

    /// <summary>The parts that hold some of the program's memory, as a stream does after <c>setvbuf</c>.</summary>
    private readonly HiddenState _holding;

    public LibraryFootprints(Module module, IEnumerable<Call> calls)
    {
        Errno = module.Globals.Find(global => global is { Name: "errno", IsDefined: false })
            ?? new Global(module, "errno", Linkage.Internal);
        foreach (Call call in calls)
        {
            bool Keeps(LibraryFunction row) => Enumerable.Range(0, call.Arguments.Length)
                .Any(index => call.Arguments[index] is not Constant && row.UseOf(call, index).HasFlag(ArgumentUse.Keeps));
            _holding |= LibraryCalls.RowOf(call) is { } row && Keeps(row) ? row.Writes & ~(HiddenState.Errno | HiddenState.Handlers) : 0;
        }
    }

    /// <summary>A variable like any other, though most libraries give its address through a call.</summary>
    public Global Errno { get; }

    public bool HoldsMemory => _holding != 0;

    public IEnumerable<object> WholeState => Parts.Append(Errno);

    public static bool LocatesErrno(Call call) =>
        LibraryCalls.RowOf(call)?.Always.Any(effect => effect is LibraryEffect.Special { Kind: SpecialEffect.LocateErrno }) == true;

    public Footprint Of(Call call, LibraryFunction row, Func<Value, object?> regionOf, bool isResultUsed)
    {
        var footprint = new Footprint();
        (HiddenState reads, HiddenState writes) = (LocatesErrno(call) ? 0 : row.Reads, row.Writes);
        reads &= PrintsWithoutErrno(call, row) ? ~HiddenState.Errno : HiddenState.All;
        if (row.NeverReturns && row.Ending != Ending.Jump)
        {
            // Nothing is left to see what it changes.
            (reads, writes) = (reads & ~(HiddenState.AnyStream | HiddenState.Handlers), HiddenState.None);
        }

        // What is inside a stream is part of the library's state.
        LibraryFunction visible = writes.HasFlag(HiddenState.Files)
            ? row with { Always = Array.FindAll(row.Always, effect => effect is not LibraryEffect.UseObject) }
            : row;
        for (int index = 0; index < call.Arguments.Length; index++)
        {
            ArgumentUse use = visible.UseOf(call, index);
            object?[] regions = [regionOf(call.Arguments[index]), use.HasFlag(ArgumentUse.Follows) ? Regions.Heap : null];
            bool changes = (use & (ArgumentUse.Writes | ArgumentUse.Frees)) != 0;
            footprint.Add(use.HasFlag(ArgumentUse.Reads) ? regions : [], changes ? regions : []);
        }

        // The program reaches the library's own buffers and the environment through pointers of no known origin.
        footprint.Add((reads & _holding) != 0 ? [Regions.Heap] : [], []);
        footprint.Add([], (writes & (_holding | HiddenState.Buffers | HiddenState.Environment)) != 0 ? [Regions.Heap] : []);
        bool mayStop = (row.Ending is not null && !row.NeverReturns) || Array.Exists(row.Always, effect => effect is LibraryEffect.When);
        footprint.Add([], mayStop ? [Regions.Running] : []);
        if (!isResultUsed && footprint.Writes.Count == 0)
        {
            footprint.Continued.UnionWith(RegionsOf(reads & writes & HiddenState.AnyStream));
        }

        footprint.Add(RegionsOf(reads), RegionsOf(writes));
        return footprint;
    }

    private static bool PrintsWithoutErrno(Call call, LibraryFunction row) =>
        row.Effects.OfType<LibraryEffect.Print>().FirstOrDefault()?.Format is int format && format < call.Arguments.Length
        && call.Arguments[format] is SymbolAddress address && PrintFormat.LiteralIn(address.Symbol, address.Offset) is { } text
        && !ErrorConversion().IsMatch(text)
        && !row.Effects.OfType<LibraryEffect.Touch>().Any(touch => touch.Reads.HasFlag(HiddenState.Errno));

    [GeneratedRegex("%[^a-zA-Z]*m")]
    private static partial Regex ErrorConversion();

    private IEnumerable<object> RegionsOf(HiddenState state) =>
        Parts.Where(part => ((HiddenState)part & state) != 0).Concat(state.HasFlag(HiddenState.Errno) ? [Errno] : []);
}
