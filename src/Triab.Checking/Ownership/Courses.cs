using Triab.Ir;
using static Triab.Facts.PointerFates;

namespace Triab.Checking.Ownership;

/// <summary>A block as some of the ways through a function pass it.</summary>
internal sealed class Leg(Block block, List<Instruction> body)
{
    public Block Block { get; } = block;

    public List<Instruction> Body { get; } = body;

    public List<Call> Calls { get; } = [.. body.OfType<Call>()];

    /// <summary>Where it goes on, unless a call throws.</summary>
    public List<Leg> Next { get; } = [];

    /// <summary>What the function can go on to return, as seen from the block's end. None if it never returns.</summary>
    public HashSet<Value> Results { get; } = [];
}

/// <summary>
/// The ways through a function, and which of them end in a result that usually means failure. They are the same whether an early exit
/// is spelt with <c>return</c>, <c>else</c> or <c>goto</c>. All the exits of a scope share its cleanup code, which then switches on a
/// flag of the compiler's, so such a block is one <see cref="Leg"/> for each value of that flag.
/// </summary>
internal sealed class Courses
{
    private static readonly Constant Failure = new(IrType.Bool, 0);
    private static readonly Constant OtherResult = new(IrType.Bool, 1);

    private readonly Function _function;
    private readonly Predicate<Call> _alwaysFails;
    private readonly Dictionary<(Block Block, Phi? Flag, long Value), Leg> _legs = [];
    private readonly Dictionary<Leg, List<Leg>> _previous = [];
    private readonly List<Leg> _inOrder = [];

    /// <param name="alwaysFails">Tells a call whose result can only mean failure.</param>
    public Courses(Function function, Predicate<Call> alwaysFails)
    {
        (_function, _alwaysFails) = (function, alwaysFails);
        Connect();
        FindResults();
    }

    /// <summary>What is left of a block after one of its calls.</summary>
    public Leg After(Call call)
    {
        Block block = _function.Blocks.Find(each => each.Body.Contains(call))!;
        var rest = new Leg(block, block.Body[(block.Body.IndexOf(call) + 1)..]);
        foreach (Leg leg in _inOrder.Where(leg => leg.Block == block))
        {
            rest.Next.AddRange(leg.Next);
            rest.Results.UnionWith(leg.Results);
        }

        return rest;
    }

    /// <summary>True if the function fails or aborts whenever it takes this edge.</summary>
    public bool MustFail(Leg from, Leg to) => to.Results.All(result => Across(from, to, result) is not Value value || value == Failure);

    public bool MayFail(Leg leg) => SourcesOf(leg.Results).Any(result => Classified(result) == Failure);

    public bool MaySucceed(Leg leg) => SourcesOf(leg.Results).Any(result => Classified(result) is Value value && value != Failure);

    // `if (error) return error;`, or `if (IS_ERR(p)) return p;`
    private static bool ShowsFailure(Block from, Block to, Value result)
    {
        if (from.Terminator is Branch { Condition: Call { Target.Linkage: Linkage.Internal, Arguments: [Value tested] } })
        {
            return result.Type.Kind == TypeKind.Pointer && Strip(tested) == result && to == from.Successors[0];
        }

        if (from.Terminator is not Branch { Condition: Compare { Right: Constant { Value: 0 } } test } || Strip(test.Left) != result)
        {
            return false;
        }

        bool isPointer = result.Type.Kind == TypeKind.Pointer;
        return (test.Comparison, IsTrue: to == from.Successors[0]) switch
        {
            (Comparison.SignedLess, true) or (Comparison.SignedGreaterOrEqual, false) => true,
            (Comparison.NotEqual, true) or (Comparison.Equal, false) => !isPointer,
            (Comparison.NotEqual, false) or (Comparison.Equal, true) => isPointer,
            _ => false,
        };
    }

    private void Connect()
    {
        HashSet<Phi> flags = [];
        var unvisited = new Stack<Value>(_function.Blocks.Select(block => block.Terminator).OfType<Switch>().Select(each => each.Selector));
        while (unvisited.TryPop(out Value? value))
        {
            if (value is Phi { Variable: null } flag && flags.Add(flag))
            {
                Array.ForEach(flag.Operands, unvisited.Push);
            }
        }

        var pending = new Stack<(Block Block, Phi? Flag, long Value)>();
        Leg LegAt((Block Block, Phi? Flag, long Value) place)
        {
            if (!_legs.TryGetValue(place, out Leg? leg))
            {
                _inOrder.Add(_legs[place] = leg = new Leg(place.Block, place.Block.Body));
                _previous[leg] = [];
                pending.Push(place);
            }

            return leg;
        }

        LegAt((_function.Blocks[0], null, 0));
        while (pending.TryPop(out var place))
        {
            (Block block, Phi? flag, long value) = place;
            int taken = block.Terminator is Switch choice && choice.Selector == flag ? choice.Cases.ToList().IndexOf(value) + 1 : -1;
            bool isSpent = taken > 0 || block.Terminator is Branch;
            foreach (Block next in taken >= 0 || block.Terminator is AfterCall ? [block.Successors[Math.Max(taken, 0)]] : block.Successors)
            {
                Phi? phi = next.Phis.Find(flags.Contains);
                Value? given = phi?.Operands[next.Predecessors.IndexOf(block)];
                Leg leg = LegAt(given is Constant constant ? (next, phi, constant.Value)
                    : flag is null || isSpent || (phi is not null && given != flag) ? (next, null, 0)
                    : (next, phi ?? flag, value));
                _legs[place].Next.Add(leg);
                _previous[leg].Add(_legs[place]);
            }
        }
    }

    private void FindResults()
    {
        var pending = new Stack<(Leg Leg, Value? Result)>();
        foreach (Leg leg in _inOrder.Where(leg => leg.Block.Terminator is Return))
        {
            pending.Push((leg, Classified(((Return)leg.Block.Terminator).Result ?? OtherResult)));
        }

        while (pending.TryPop(out var next))
        {
            if (next.Result is Value result && next.Leg.Results.Add(result))
            {
                _previous[next.Leg].ForEach(earlier => pending.Push((earlier, Across(earlier, next.Leg, result))));
            }
        }
    }

    /// <summary>A result of one leg as the one before it sees it.</summary>
    private Value? Across(Leg from, Leg to, Value result)
    {
        Value? earlier = result switch
        {
            Phi phi when to.Block.Phis.Contains(phi) => Classified(phi.Operands[to.Block.Predecessors.IndexOf(from.Block)]),
            Instruction computed when to.Block.Body.Contains(computed) => OtherResult,
            _ => result,
        };
        return earlier is Instruction && ShowsFailure(from.Block, to.Block, earlier) ? Failure : earlier;
    }

    /// <summary>Keeps only the values that a test may still tell about. Null for one that is never set.</summary>
    private Value? Classified(Value result) => Strip(result) switch
    {
        Constant known when known == Failure || known == OtherResult => known,
        Constant { Value: < 0 } => Failure,
        Constant { Value: 0 } when _function.ReturnType is { Kind: TypeKind.Pointer } or { Bits: 1 } => Failure,
        Call call when _alwaysFails(call) => Failure,
        Undefined => null,
        Instruction computed => computed,
        _ => OtherResult,
    };
}
