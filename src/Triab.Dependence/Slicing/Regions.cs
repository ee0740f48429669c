using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>Divides a module's memory into regions, and finds those that each function and instruction reads and writes.</summary>
/// <remarks>
/// A region is a slot, a global, what a parameter points at, or one of the three below. A write goes to the region of its
/// pointer alone, and a read looks at every region that may overlap its own.
/// </remarks>
internal sealed class Regions
{
    /// <summary>Whatever a pointer of no known origin points at.</summary>
    public static readonly object Heap = new();

    /// <summary>The C library's own state, such as the position in an input.</summary>
    public static readonly object Library = new();

    /// <summary>Whether the program is still running. A call that may end it writes this.</summary>
    public static readonly object Running = new();

    // These keep a function's outputs within the 64 bits of a summary, and the nodes at calls within bounds.
    private const int MaxParameters = 16;
    private const int MaxGlobals = 40;
    private const int GlobalsTimesCalls = 100_000;

    private readonly Dictionary<Function, PointerRoots> _roots;
    private readonly HashSet<object> _escaped = [];
    private readonly HashSet<Global> _globals;
    private readonly HashSet<Call> _usedResults = [];
    private readonly Footprint _outside = new();

    public Regions(Module module)
    {
        List<Function> functions = module.Functions.FindAll(function => function.IsDefined);
        _roots = functions.ToDictionary(function => function, function => new PointerRoots(function));
        List<Instruction> all = [.. functions.SelectMany(InstructionsOf)];
        _usedResults.UnionWith(all.SelectMany(instruction => instruction.Operands).OfType<Call>());
        int limit = Math.Min(MaxGlobals, GlobalsTimesCalls / (1 + all.Count(instruction => instruction is Call)));
        _globals = [.. module.Globals.Where(global => !global.IsConstant).Take(limit)];
        HeapHoldsGlobals = module.Globals.Count(global => !global.IsConstant) > _globals.Count;
        FindEscapes(module);
        Footprints = functions.ToDictionary(function => function, _ => new Footprint());
        FindFootprints(functions);
    }

    /// <summary>What each function does to the regions that outlive it.</summary>
    public Dictionary<Function, Footprint> Footprints { get; }

    /// <summary>Whether there were too many globals to give each a region.</summary>
    public bool HeapHoldsGlobals { get; }

    public static IEnumerable<Instruction> InstructionsOf(Function function) => function.Blocks.SelectMany(block => block.Instructions);

    public static Function? BodyOf(Instruction instruction) => instruction is Call { Target: { IsDefined: true } callee } ? callee : null;

    /// <summary>Whether the call runs code that is not known, which may call back.</summary>
    public static bool IsOpaque(Call call) =>
        BodyOf(call) is null && !Libc.IsLeaf(call) && call.Target?.Module.Language != SourceLanguage.Tri;

    public bool HasEscaped(object root) => _escaped.Contains(root);

    public bool IsCalledFromOutside(Function function) =>
        HasEscaped(function)
            || (function.Linkage != Linkage.Internal && function.Name != "main" && function.Module.Language != SourceLanguage.Tri);

    /// <summary>Null for memory that never changes.</summary>
    public object? Of(Value pointer, Function function) => pointer is Constant { Value: 0 } ? null : _roots[function].Of(pointer) switch
    {
        Global { IsConstant: true } or Function => null,
        Global global when !_globals.Contains(global) => Heap,
        Parameter { Id: >= MaxParameters } => Heap,
        var root => root ?? Heap,
    };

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
            case Call { Target.Name: TriPrimitives.Assume }:
                footprint.Add([], [Running]);
                break;
            case Call call when !IsOpaque(call):
                AddLibraryCall(footprint, call, [.. Pointees()]);
                break;
            case Call call when (call.Traits | (call.Target?.Traits ?? 0)).HasFlag(FunctionTraits.ReadOnly):
                footprint.Add([Heap, .. Pointees(), .. _outside.Reads], []);
                break;
            case Call or Unknown { IsPure: false }:
                footprint.Add([Heap, Library, .. Pointees(), .. _outside.Reads], [Heap, Library, .. Pointees(), .. _outside.Writes]);
                break;
        }

        return footprint;
    }

    private static void AddLibraryCall(Footprint footprint, Call call, List<object?> pointees)
    {
        string name = call.Target!.Name;
        bool isIntrinsic = name.StartsWith("llvm.", StringComparison.Ordinal);
        if (call.Target.Traits.HasFlag(FunctionTraits.ReadOnly) || (isIntrinsic && pointees.Count == 0) || OnlyReads(call))
        {
            footprint.Add(pointees, []);
        }
        else if (name is "free" or TriPrimitives.Free)
        {
            footprint.Add([], pointees);
        }
        else if (name.StartsWith("llvm.mem", StringComparison.Ordinal))
        {
            footprint.Add(pointees.Skip(1), pointees.Take(1));
        }
        else if (Libc.MayReturnFirstArgument(call) && name != "fgets")
        {
            footprint.Add(pointees, pointees.Take(1));
        }
        else
        {
            // The heap holds errno, and all that a va_list or a pointer kept from an earlier call leads to.
            bool followsPointers = isIntrinsic || name[0] == 'v' || name == "strtok";
            footprint.Add([Library, .. pointees, followsPointers ? Heap : null], [Library, Heap, .. pointees]);
        }
    }

    private static bool OnlyReads(Call call) => call.Target!.Name switch
    {
        "printf" =>
            call.Arguments is [SymbolAddress { Symbol: Global { Initializer: { } format } }, ..] && !HasCountConversion(format.Bytes.Span),
        "puts" or "putchar" or "strlen" or "strcmp" or "strncmp" or "memcmp" or "atoi" or "abs" or "malloc" or "calloc" => true,
        var name => name is TriPrimitives.Alloc or TriPrimitives.Error,
    };

    private static bool HasCountConversion(ReadOnlySpan<byte> format)
    {
        foreach (Range part in format.Split((byte)'%'))
        {
            if (part.Start.Value > 0 && format[part].TrimStart("0123456789$hljzt"u8) is [(byte)'n', ..])
            {
                return true;
            }
        }

        return false;
    }

    private void FindEscapes(Module module)
    {
        _escaped.UnionWith(module.Globals.Where(global => global.Linkage != Linkage.Internal));
        _escaped.UnionWith(module.Globals.SelectMany(global => global.Initializer?.Patches ?? [])
            .Select(patch => patch.Value).OfType<SymbolAddress>().Select(address => address.Symbol));
        _escaped.UnionWith(_roots.Keys.SelectMany(function => function.Parameters.Skip(MaxParameters)));
        _escaped.UnionWith(_roots.Values.SelectMany(roots => roots.Lost));
        List<(object Root, Parameter Parameter)> handed = [];
        foreach ((object root, Call call, int argument) in _roots.Values.SelectMany(roots => roots.Passed))
        {
            bool isReturned = argument == 0 && Libc.MayReturnFirstArgument(call) && _usedResults.Contains(call);
            if (root is not Symbol && BodyOf(call)?.Parameters.ElementAtOrDefault(argument) is { Type.Kind: TypeKind.Pointer } parameter)
            {
                handed.Add((root, parameter));
            }
            else if (isReturned || !(Libc.Borrows(call) || Libc.IsFree(call)))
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
                }

                changed |= IsCalledFromOutside(function) && _outside.Add(total.Reads.OfType<Global>(), total.Writes.OfType<Global>());
            }
        }
    }
}

internal sealed class Footprint
{
    public HashSet<object> Reads { get; } = [];

    public HashSet<object> Writes { get; } = [];

    /// <summary>Tells whether anything was new.</summary>
    public bool Add(IEnumerable<object?> reads, IEnumerable<object?> writes)
    {
        int before = Reads.Count + Writes.Count;
        Reads.UnionWith(reads.OfType<object>());
        Writes.UnionWith(writes.OfType<object>());
        return Reads.Count + Writes.Count > before;
    }
}
