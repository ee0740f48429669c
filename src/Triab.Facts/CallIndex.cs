using Triab.Ir;

namespace Triab.Facts;

/// <summary>One direct call, and the function that makes it.</summary>
public readonly record struct Caller(Function Function, Call Call);

/// <summary>What the program's direct calls say of one function.</summary>
public sealed class Usage
{
    /// <summary>In the program's order. A function's calls of itself are left out.</summary>
    public List<Caller> Callers { get; } = [];

    /// <summary>
    /// True for a static function whose address is only ever called, so that <see cref="Callers"/> are all that there are.
    /// </summary>
    public bool AreAllInSight { get; internal set; }

    /// <summary>It may be called through a pointer.</summary>
    internal bool IsAddressTaken { get; set; }

    /// <summary>The calls whose result is compared with null.</summary>
    public int TestedResults { get; internal set; }

    /// <summary>The calls whose result is dereferenced or passed on, and never compared with null.</summary>
    public int TrustedResults { get; internal set; }
}

/// <summary>Who calls each function of a program, and what they do with its result.</summary>
internal sealed class CallIndex
{
    private static readonly Usage Unused = new();

    private readonly Dictionary<Symbol, Usage> _usages = [];
    private readonly HashSet<Symbol> _recursive = [];
    private readonly Func<Symbol, Symbol> _resolve;

    public CallIndex(IReadOnlyList<Module> modules, IReadOnlyList<Function> functions, Func<Symbol, Symbol> resolve)
    {
        _resolve = resolve;
        IEnumerable<Patch> patches = modules.SelectMany(module => module.Globals).SelectMany(global => global.Initializer?.Patches ?? []);
        HashSet<Symbol> taken = [.. patches.Select(patch => patch.Value).OfType<SymbolAddress>().Select(address => address.Symbol)];
        foreach (Function function in functions)
        {
            Index(function, taken);
        }

        taken = [.. taken.Select(resolve)];
        foreach ((Symbol callee, Usage usage) in _usages)
        {
            usage.IsAddressTaken = taken.Contains(callee);
            usage.AreAllInSight = callee.Linkage == Linkage.Internal && !usage.IsAddressTaken && !_recursive.Contains(callee)
                && callee.Module.Faults.Count == 0;
        }
    }

    public Usage Of(Function function) => _usages.GetValueOrDefault(function, Unused);

    private void Index(Function function, HashSet<Symbol> taken)
    {
        List<Call> calls = [];
        List<Value> tested = [];
        List<Value> dereferenced = [];
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
        {
            for (int index = instruction is Call ? 1 : 0; index < instruction.Operands.Length; index++)
            {
                if (instruction.Operands[index] is SymbolAddress { Symbol: Function named })
                {
                    taken.Add(named);
                }
            }

            switch (instruction)
            {
                case Call { Target: Function target } call when target == function:
                    // A path through such a call starts in no other function.
                    _recursive.Add(target);
                    break;
                case Call { Target: not null } call:
                    calls.Add(call);
                    dereferenced.AddRange(call.Operands.Skip(1).Where(argument => argument is Copy or Cast or Phi or Call));
                    break;
                case Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant { Value: 0 } } test:
                    tested.Add(test.Left);
                    break;
                case Offset or Load or Store when instruction.Operands[0] is Copy or Cast or Phi or Call:
                    dereferenced.Add(instruction.Operands[0]);
                    break;
            }
        }

        HashSet<Value> testedSources = [.. PointerFates.SourcesOf(tested)];
        HashSet<Value> dereferencedSources = [.. PointerFates.SourcesOf(dereferenced)];
        foreach (Call call in calls)
        {
            Symbol callee = _resolve(call.Target!);
            if (!_usages.TryGetValue(callee, out Usage? usage))
            {
                _usages[callee] = usage = new Usage();
            }

            usage.Callers.Add(new Caller(function, call));
            usage.TestedResults += testedSources.Contains(call) ? 1 : 0;
            usage.TrustedResults += !testedSources.Contains(call) && dereferencedSources.Contains(call) ? 1 : 0;
        }
    }
}
