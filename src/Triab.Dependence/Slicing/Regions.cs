using Triab.Facts;
using Triab.Facts.Library;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Divides a module's memory into regions, and finds those that each function and instruction reads and writes.</summary>
/// <remarks>
/// A region is a slot, a global, what a parameter points at, a part of the library's state, or one of the two below. A write
/// goes to the region of its pointer alone, and a read looks at every region that may overlap its own.
/// </remarks>
internal sealed class Regions
{
    /// <summary>Whatever a pointer of no known origin points at.</summary>
    public static readonly object Heap = new();

    /// <summary>Whether the program is still running. A call that may end it writes this.</summary>
    public static readonly object Running = new();

    // With the library's eight parts, errno, the two above and the result, these fill the 64 bits of a summary.
    // They also keep the nodes at calls within bounds.
    private const int MaxParameters = 12;
    private const int MaxGlobals = 40;
    private const int GlobalsTimesCalls = 100_000;

    private readonly Dictionary<Function, PointerRoots> _roots;
    private readonly HashSet<object> _escaped = [];
    private readonly HashSet<Global> _globals;
    private readonly HashSet<Call> _usedResults = [];
    private readonly LibraryFootprints _library;

    /// <summary>The footprints of the calls that the library table describes, which no fixed point changes.</summary>
    private readonly Dictionary<Call, Footprint> _ofLibraryCalls = [];

    /// <summary>The sets of <see cref="CallTargets"/> with a function that may end the program.</summary>
    private readonly HashSet<List<Function>> _stopping = [];
    private readonly bool _heapLasts;

    public Regions(Module module)
    {
        List<Function> functions = module.Functions.FindAll(function => function.IsDefined);
        List<Instruction> all = [.. functions.SelectMany(InstructionsOf)];
        List<Call> calls = [.. all.OfType<Call>().Where(call => BodyOf(call) is null)];
        _library = new LibraryFootprints(module, calls);
        _roots = functions.ToDictionary(function => function,
            function => new PointerRoots(function, call => LibraryFootprints.LocatesErrno(call) ? _library.Errno : null));
        _usedResults.UnionWith(all.SelectMany(instruction => instruction.Operands).OfType<Call>());
        List<Global> variables = module.Globals.FindAll(global => !global.IsConstant && !IsCompilersList(global));
        int limit = Math.Min(MaxGlobals, GlobalsTimesCalls / (1 + all.Count(instruction => instruction is Call)));
        _globals = [.. variables.Take(limit), _library.Errno];
        FindEscapes(module);
        Targets = new CallTargets(module, calls, functions.FindAll(HasEscaped));
        HasMain = functions.Exists(IsMain);
        MayUnwind = module.Language == SourceLanguage.Cpp || all.Exists(instruction => instruction is AfterCall);
        _heapLasts = variables.Exists(global => !_globals.Contains(global) || HasEscaped(global) || !HoldsOnlyNumbers(global))
            || _library.HoldsMemory || all.Exists(instruction => instruction is Cast { Type.Kind: TypeKind.Pointer });
        Footprints = functions.ToDictionary(function => function, _ => new Footprint());
        FindFootprints(functions);
    }

    /// <summary>What each function does to the regions that outlive it.</summary>
    public Dictionary<Function, Footprint> Footprints { get; }

    /// <summary>What the functions that are called from outside do to those regions.</summary>
    public Footprint Outside { get; } = new();

    public CallTargets Targets { get; }

    public bool HasMain { get; }

    /// <summary>Whether any call may leave its function by an exception, along an edge that the IR does not have.</summary>
    public bool MayUnwind { get; }

    public static IEnumerable<Instruction> InstructionsOf(Function function) => function.Blocks.SelectMany(block => block.Instructions);

    public static Function? BodyOf(Instruction instruction) => instruction is Call { Target: { IsDefined: true } callee } ? callee : null;

    /// <summary>Whether the call runs code that is not known, which may call back.</summary>
    public static bool IsOpaque(Call call) => BodyOf(call) is null && !LibraryCalls.IsLeaf(call);

    public static bool RunsExitHandlers(Call call) => LibraryCalls.RowOf(call)?.Ending == Ending.Exit;

    public static bool IsMain(Function function) => function.Name == "main" && function.Module.Language != SourceLanguage.Tri;

    public bool HasEscaped(object root) => _escaped.Contains(root);

    public bool IsCalledFromOutside(Function function) => HasEscaped(function) || Targets.ExitHandlers.Contains(function)
        || (function.Linkage != Linkage.Internal && function.Name != "main" && function.Module.Language != SourceLanguage.Tri);

    /// <summary>Whether one call from outside can leave something there for the next. The heap needs a global that leads to it.</summary>
    public bool Lasts(object region) => region is Global or HiddenState || (region == Heap && _heapLasts);

    /// <summary>Null for memory that never changes.</summary>
    public object? Of(Value pointer, Function function) => pointer is Constant { Value: 0 } ? null : Of(_roots[function].Of(pointer));

    /// <inheritdoc cref="Of(Value, Function)"/>
    public object? Of(object? root) => root switch
    {
        Global { IsConstant: true } or Function => null,
        Global global when !_globals.Contains(global) => Heap,
        Parameter { Id: >= MaxParameters } => Heap,
        _ => root ?? Heap,
    };

    /// <summary>Whether the store replaces all of its region.</summary>
    public bool Covers(Store store) => store.Address switch
    {
        StackSlot { Count: Constant { Value: 1 } } slot => slot.ElementBytes == store.Stored.Type.Bytes,
        SymbolAddress { Offset: 0, Symbol: Global global } => global.Bytes == store.Stored.Type.Bytes && !MayUnwind,
        Call call => LibraryFootprints.LocatesErrno(call) && !MayUnwind,
        _ => false,
    };

    /// <summary>Of the regions that all functions share: this one, and those that may overlap it.</summary>
    public List<object> SharedOverlapping(object region) =>
        region == Heap ? [Heap, .. _globals.Where(HasEscaped)] : MayOverlap(region, Heap) ? [region, Heap] : [region];

    /// <summary>At least what the exit handlers read.</summary>
    public object[] ReadAtExit() => Targets.ExitHandlers.Count == 0 ? [] : [Heap, .. Outside.Reads];

    /// <summary>The caller's name for one of a callee's regions.</summary>
    public object? Bind(object region, Call call, Function caller) =>
        region is not Parameter parameter ? region : parameter.Id < call.Arguments.Length ? Of(call.Arguments[parameter.Id], caller) : null;

    public bool MayOverlap(object first, object second)
    {
        bool IsReachable(object region) => region == Heap || region is Parameter || (region is Global or StackSlot && HasEscaped(region));

        return first == second || (IsReachable(first) && IsReachable(second)
            && (first == Heap || second == Heap || (first, second) is (Parameter, Parameter or Global) or (Global, Parameter)));
    }

    public Footprint Of(Instruction instruction, Function function)
    {
        var footprint = new Footprint();
        IEnumerable<object?> Pointees() =>
            instruction.Operands.Skip(instruction is Call ? 1 : 0).Where(each => each.Type.Kind == TypeKind.Pointer)
                .Select(each => Of(each, function));

        switch (instruction)
        {
            case Load load:
                footprint.Add([Of(load.Address, function)], []);
                break;
            case Store store:
                footprint.Add([], [Of(store.Address, function)]);
                break;
            case Unreachable:
                footprint.Add([], [Running]);
                break;
            case Call call when BodyOf(call) is { } callee:
                Footprint inner = Footprints[callee];
                footprint.Add(inner.Reads.Select(each => Bind(each, call, function)), inner.Writes.Select(each =>
                    Bind(each, call, function)));
                break;
            case Call call when !IsOpaque(call) && LibraryCalls.RowOf(call) is { } row:
                return _ofLibraryCalls.TryGetValue(call, out Footprint? known)
                    ? known
                    : _ofLibraryCalls[call] = _library.Of(call, row, pointer => Of(pointer, function), _usedResults.Contains(call));
            case Call call when !IsOpaque(call):
                footprint.Add(Pointees(), IsReadOnly(call) ? [] : Pointees());
                break;
            case Call call when IsReadOnly(call):
                footprint.Add([Heap, .. Pointees(), .. Outside.Reads], []);
                break;
            case Call or Unknown { IsPure: false }:
                object?[] reachable = [Heap, .. _library.WholeState, .. Pointees()];
                footprint.Add([.. reachable, .. Outside.Reads], [.. reachable, .. Outside.Writes]);
                footprint.Add([], instruction is Call opaque && Targets.RunBy(opaque).Exists(_stopping.Contains) ? [Running] : []);
                break;
        }

        return footprint;
    }

    private static bool IsReadOnly(Call call) => (call.Traits | (call.Target?.Traits ?? 0)).HasFlag(FunctionTraits.ReadOnly);

    /// <summary>The constructors, the destructors, or what is marked as used.</summary>
    private static bool IsCompilersList(Global global) => global.Name.StartsWith("llvm.", StringComparison.Ordinal);

    private static bool HoldsOnlyNumbers(Global global)
    {
        SourceType? type = global.SourceType;
        while (type?.Kind == SourceTypeKind.Array)
        {
            type = type.Element;
        }

        return type?.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger or SourceTypeKind.Float;
    }

    private void FindEscapes(Module module)
    {
        _escaped.UnionWith(module.Globals.Where(global => global.Linkage != Linkage.Internal));
        _escaped.UnionWith(module.Globals.Where(global => global.Name is not ("llvm.global_ctors" or "llvm.global_dtors"))
            .SelectMany(global => global.Initializer?.Patches ?? [])
            .Select(patch => patch.Value).OfType<SymbolAddress>().Select(address => address.Symbol));
        _escaped.UnionWith(_roots.Keys.SelectMany(function => function.Parameters.Skip(MaxParameters)));
        _escaped.UnionWith(_roots.Values.SelectMany(roots => roots.Lost));
        List<(object Root, Parameter Parameter)> handed = [];
        foreach ((object root, Call call, int argument) in _roots.Values.SelectMany(roots => roots.Passed))
        {
            if (root is not Symbol && BodyOf(call)?.Parameters.ElementAtOrDefault(argument) is { Type.Kind: TypeKind.Pointer } parameter)
            {
                handed.Add((root, parameter));
            }
            else if (LibraryCalls.RowOf(call)?.UseOf(call, argument) is not { } use
                || (use & (ArgumentUse.Keeps | ArgumentUse.PassesBack | ArgumentUse.Calls)) != 0
                || (use.HasFlag(ArgumentUse.Returns) && _usedResults.Contains(call)))
            {
                _escaped.Add(root);
            }
        }

        ILookup<object, object> senders = handed.ToLookup(each => (object)each.Parameter, each => each.Root);
        var work = new Stack<object>(_escaped);
        while (work.TryPop(out object? escaped))
        {
            foreach (object root in senders[escaped].Where(_escaped.Add))
            {
                work.Push(root);
            }
        }
    }

    private void FindFootprints(List<Function> functions)
    {
        Dictionary<Function, int> numbers = functions.Index().ToDictionary(each => each.Item, each => each.Index);
        var calls = new StrongComponents(new Digraph(functions.Count, [.. functions.SelectMany(caller =>
            InstructionsOf(caller).Select(BodyOf).OfType<Function>().Select(callee => (numbers[caller], numbers[callee])))]));
        List<Function> calleesFirst = [.. functions.OrderBy(function => calls.ComponentOf(numbers[function]))];
        List<List<Function>> sets = [.. functions.SelectMany(InstructionsOf).OfType<Call>().SelectMany(Targets.RunBy).Distinct()];
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (Function function in calleesFirst)
            {
                Footprint total = Footprints[function];
                foreach (Instruction instruction in InstructionsOf(function)
                    .Where(each => each is Load or Store or Call or Unknown or Unreachable))
                {
                    Footprint part = Of(instruction, function);
                    changed |= total.Add(part.Reads.Where(each => each is not StackSlot), part.Writes.Where(each => each is not StackSlot));
                    changed |= instruction is Call call && RunsExitHandlers(call) && total.Add(ReadAtExit(), []);
                }

                changed |= IsCalledFromOutside(function) && Outside.Add(total.Reads.Where(Lasts), total.Writes.Where(Lasts));
            }

            int before = _stopping.Count;
            _stopping.UnionWith(sets.Where(set => set.Exists(function => Footprints[function].Writes.Contains(Running))));
            changed |= _stopping.Count > before;
        }
    }
}
