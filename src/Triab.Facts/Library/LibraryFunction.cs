using Triab.Ir;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Facts.Library;

/// <summary>
/// A row of the table: effects that always happen, then those of one outcome. It names all that the function may read, write, keep
/// or call, so a tool may rely on what it leaves out. Its results and sizes are only the usual ones, unless it <see cref="IsExact"/>.
/// </summary>
/// <param name="Names">One that ends in <c>.</c> stands for the overloads of an intrinsic, and <c>*</c> for any ending.</param>
public sealed record LibraryFunction(string[] Names, LibraryEffect[] Always, LibraryEffect[][] Outcomes)
{
    /// <summary>A witness links the real function, as it touches no file, process or network. Any other is a stub.</summary>
    public bool RunsForReal { get; init; }

    /// <summary>The effects cover every behaviour of a valid call, so a proof may rest on them.</summary>
    public bool IsExact { get; init; }

    /// <summary>True for an allocator or deallocator, whose role a pointer to it can play.</summary>
    public bool ManagesMemory { get; init; }

    /// <summary>The argument that it frees, if that is all that it is for.</summary>
    public int? Releases { get; init; }

    /// <summary>The argument that it frees to make its result, as <c>realloc</c> does.</summary>
    public int? Replaces { get; init; }

    /// <summary>It asks the allocator about its argument, so no other memory can stand in for the block.</summary>
    public bool NeedsHeapBlock { get; init; }

    /// <summary>It reports a failed <c>assert</c>: its arguments are the text and the place.</summary>
    public bool ReportsAssertion { get; init; }

    /// <summary>What it writes and returns comes from outside the program.</summary>
    public bool Receives { get; init; }

    /// <summary>The string that it takes its results from. They come from outside the program if that does.</summary>
    public int? Parses { get; init; }

    /// <summary>Every effect, whatever the outcome or condition.</summary>
    public IEnumerable<LibraryEffect> Effects => Always.Concat(Outcomes.SelectMany(outcome => outcome))
        .SelectMany(effect => effect is UnlessNull optional ? optional.Effects : [effect]);

    public HiddenState Reads => Effects.Aggregate(HiddenState.None, (state, effect) => state | effect switch
    {
        Touch touch => touch.Reads,
        Print or Scan => HiddenState.Locale | HiddenState.Errno,
        _ => HiddenState.None,
    });

    /// <summary>Any of these may also stay as it was.</summary>
    public HiddenState Writes => Effects.Aggregate(HiddenState.None, (state, effect) => state | effect switch
    {
        Touch touch => touch.Writes,
        SetErrno or Fail { Reason: Failure.OutOfMemory } => HiddenState.Errno,
        CallBack { IsDeferred: true } => HiddenState.Handlers,
        _ => HiddenState.None,
    });

    /// <summary>Makes a block, which is its result or is stored through an argument.</summary>
    public bool Allocates => Effects.Any(effect => effect is Allocate or Special { Kind: SpecialEffect.GrowLine });

    public bool CanRunOutOfMemory => Effects.Any(effect => effect is Fail { Reason: Failure.OutOfMemory });

    /// <summary>Functions of the program may run before it returns. For those that run at exit, see <see cref="Ending"/>.</summary>
    public bool RunsProgramCode => Effects.Any(effect => effect is CallBack { IsDeferred: false } or Yield);

    /// <summary>How it may end instead of returning.</summary>
    public Ending? Ending => Effects.OfType<End>().FirstOrDefault()?.How;

    public bool NeverReturns => Array.Exists(Always, effect => effect is End);

    public bool ReturnsTwice => Effects.Any(effect => effect is ReturnTwice);

    public LibraryFunction Outcome(params LibraryEffect[] effects) => this with { Outcomes = [.. Outcomes, effects] };

    /// <summary>Adds effects that always happen.</summary>
    public LibraryFunction And(params LibraryEffect[] effects) => this with { Always = [.. Always, .. effects] };

    public LibraryFunction Real() => this with { RunsForReal = true };

    public LibraryFunction Receiving() => this with { Receives = true };

    public LibraryFunction Exact() => this with { IsExact = true };

    /// <summary>What a call may do with one of its arguments. A literal format or a null argument narrows that.</summary>
    public ArgumentUse UseOf(Call call, int argument) =>
        call.Arguments[argument].Type.Kind is TypeKind.Integer or TypeKind.Float && call.Target?.Module.Language != SourceLanguage.Tri
        && !IsFollowed(argument)
            ? ArgumentUse.None
            : Effects.Aggregate(ArgumentUse.None, (use, effect) => use | ArgumentUses.Of(effect, call, argument));

    /// <summary>The function is done with the argument when it returns, but for its result.</summary>
    public bool Borrows(Call call, int argument) =>
        (UseOf(call, argument) & (ArgumentUse.Frees | ArgumentUse.Keeps | ArgumentUse.PassesBack | ArgumentUse.Calls)) == 0;

    /// <summary>
    /// False for a function of the program's own that only has the name: its pointers are not those of the row. A declaration in
    /// the old style says nothing, and neither does an intrinsic's.
    /// </summary>
    public bool Fits(Function function)
    {
        if (function is { IsVariadic: true, Parameters.Count: 0 } || function.Module.Language == SourceLanguage.Tri
            || function.Name.StartsWith("llvm.", StringComparison.Ordinal))
        {
            return true;
        }

        HashSet<int> pointers = [.. Effects.SelectMany(ArgumentUses.PointersOf)];

        // ARM passes a va_list as a word.
        bool Agrees(Parameter parameter, int index) =>
            (parameter.Type.Kind == TypeKind.Pointer) == pointers.Contains(index) || IsFollowed(index);
        return pointers.All(index => index < function.Parameters.Count) && function.Parameters.Select(Agrees).All(agrees => agrees);
    }

    private bool IsFollowed(int argument) => Effects.Any(effect => effect is Follow follow && follow.Argument == argument);
}
