using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>
/// What can run once some allocations no longer fail, and which values are then exactly one of those blocks.
/// This is Wegman and Zadeck's conditional constant propagation, with each block's address as a constant that is not null.
/// </summary>
/// <remarks>
/// An allocation dominates every value that is exactly its block, so such a value is always the newest block that it made.
/// </remarks>
internal sealed class FeasibleFlow
{
    private readonly UseIndex _uses;
    private readonly IReadOnlySet<Call> _promoted;
    private readonly Fact[] _facts;
    private readonly bool[] _runs;
    private readonly HashSet<(int From, int To)> _edges = [];
    private readonly Queue<Instruction> _work = [];
    private readonly bool[] _isQueued;

    public FeasibleFlow(Function function, UseIndex uses, IReadOnlySet<Call> promoted)
    {
        _uses = uses;
        _promoted = promoted;
        _facts = new Fact[function.DefinitionCount];
        _isQueued = new bool[function.DefinitionCount];
        _runs = new bool[function.Blocks.Count];
        Enter(function.Blocks[0]);
        while (_work.TryDequeue(out Instruction? instruction))
        {
            _isQueued[instruction.Id] = false;
            Visit(instruction);
        }

        Graph = new Digraph(_runs.Length, [.. _edges.Order()]);
    }

    private enum Knowledge : byte
    {
        NotYetComputed,
        Number,
        Block,
        Varies,
    }

    /// <summary>The function's graph without the edges that are never taken.</summary>
    public Digraph Graph { get; }

    public bool Runs(Instruction instruction) => _runs[_uses.BlockOf(instruction).Index];

    public Call? BlockIn(Value value) => FactOf(value).Block;

    private static Fact Join(Fact first, Fact second) =>
        first.Kind == Knowledge.NotYetComputed ? second : second.Kind == Knowledge.NotYetComputed || first == second ? first : Fact.Varies;

    private static Fact Fold(Instruction instruction, Fact left, Fact right)
    {
        if (left.Kind == Knowledge.Varies || right.Kind == Knowledge.Varies)
        {
            return Fact.Varies;
        }

        if (left.Kind == Knowledge.NotYetComputed || right.Kind == Knowledge.NotYetComputed)
        {
            return default;
        }

        bool areNumbers = left.Kind == Knowledge.Number && right.Kind == Knowledge.Number;
        bool isDecided = areNumbers || left == Fact.Of(0) || right == Fact.Of(0);
        return instruction switch
        {
            Compare { Comparison: Comparison.Equal } when isDecided => Fact.Of(left == right ? 1 : 0),
            Compare { Comparison: Comparison.NotEqual } when isDecided => Fact.Of(left == right ? 0 : 1),
            Binary { Operator: BinaryOperator.And } when areNumbers => Fact.Of(left.Number & right.Number),
            Binary { Operator: BinaryOperator.Or } when areNumbers => Fact.Of(left.Number | right.Number),
            Binary { Operator: BinaryOperator.Xor } when areNumbers => Fact.Of(left.Number ^ right.Number),
            _ => Fact.Varies,
        };
    }

    private void Enter(Block block)
    {
        bool isNew = !_runs[block.Index];
        _runs[block.Index] = true;
        foreach (Instruction instruction in isNew ? block.Instructions : block.Phis)
        {
            Enqueue(instruction);
        }
    }

    private void Enqueue(Instruction instruction)
    {
        if (Runs(instruction) && !_isQueued[instruction.Id])
        {
            _isQueued[instruction.Id] = true;
            _work.Enqueue(instruction);
        }
    }

    private void Visit(Instruction instruction)
    {
        if (instruction is Terminator terminator)
        {
            Follow(terminator);
            return;
        }

        Fact old = _facts[instruction.Id];
        Fact fact = old.Kind == Knowledge.Varies ? old : Join(old, Evaluate(instruction));
        if (fact != old)
        {
            _facts[instruction.Id] = fact;
            foreach (Instruction user in _uses.UsersOf(instruction))
            {
                Enqueue(user);
            }
        }
    }

    private void Follow(Terminator terminator)
    {
        Fact condition = terminator is Branch branch ? FactOf(branch.Condition) : Fact.Varies;
        Block[] targets = condition.Kind switch
        {
            Knowledge.NotYetComputed => [],
            Knowledge.Number => [terminator.Targets[condition.Number != 0 ? 0 : 1]],
            _ => terminator.Targets,
        };
        foreach (Block target in targets.Where(target => _edges.Add((_uses.BlockOf(terminator).Index, target.Index))))
        {
            Enter(target);
        }
    }

    private Fact Evaluate(Instruction instruction)
    {
        switch (instruction)
        {
            case Call call when _promoted.Contains(call):
                return new Fact(Knowledge.Block, 0, call);
            case Copy or Offset { Bytes: 0, Operands.Length: 1 }:
            case Cast { Type.Kind: TypeKind.Pointer, Source.Type.Kind: TypeKind.Pointer }:
                return FactOf(instruction.Operands[0]);
            case Cast { Type.Kind: TypeKind.Integer, Source.Type.Kind: TypeKind.Integer } cast:
                // Truth values are all that is needed, and they keep their number unless a single bit is sign-extended.
                Fact source = FactOf(cast.Source);
                bool keepsOne = cast is not { Kind: CastKind.SignExtend, Source.Type.Bits: 1 };
                return source == default || source == Fact.Of(0) || (source == Fact.Of(1) && keepsOne) ? source : Fact.Varies;
            case Compare or Binary:
                return Fold(instruction, FactOf(instruction.Operands[0]), FactOf(instruction.Operands[1]));
            case Select select:
                Fact condition = FactOf(select.Condition);
                return condition.Kind switch
                {
                    Knowledge.NotYetComputed => default,
                    Knowledge.Number => FactOf(condition.Number != 0 ? select.WhenTrue : select.WhenFalse),
                    _ => Join(FactOf(select.WhenTrue), FactOf(select.WhenFalse)),
                };
            case Phi phi:
                Block block = _uses.BlockOf(phi);
                return phi.Operands.Where((_, edge) => _edges.Contains((block.Predecessors[edge].Index, block.Index)))
                    .Select(FactOf).Aggregate(default(Fact), Join);
            default:
                return Fact.Varies;
        }
    }

    private Fact FactOf(Value value) => value switch
    {
        Constant { Type: { Kind: TypeKind.Integer or TypeKind.Pointer, Bits: <= 64 } } constant => Fact.Of(constant.Value),
        Instruction instruction => _facts[instruction.Id],
        _ => Fact.Varies,
    };

    private readonly record struct Fact(Knowledge Kind, long Number, Call? Block)
    {
        public static Fact Varies => new(Knowledge.Varies, 0, null);

        public static Fact Of(long number) => new(Knowledge.Number, number, null);
    }
}
