using Triab.Ir;
using static Triab.Dependence.Diffing.ValueGraph;

namespace Triab.Dependence.Diffing;

// The vertices of single instructions.
internal sealed partial class BehaviourBuilder
{
    private readonly Dictionary<int, int> _stateOfHead = [];
    private readonly Dictionary<StackSlot, int> _addresses = [];
    private readonly Dictionary<int, long> _objectBytes = [];

    /// <summary>The scope markers that matter: starts that can run twice, and ends that an access or call may follow.</summary>
    private readonly HashSet<Instruction> _markers = [];
    private int _sharedSlots;

    private Effect EffectOf(Instruction instruction, Block block) => _version.Effects.Of(instruction, block, _slots);

    private int Translate(Instruction instruction)
    {
        switch (instruction)
        {
            case Terminator terminator:
                return TranslateTerminator(terminator);
            case Copy copy:
                return ValueOf(copy.Source);
            case Load { IsVolatile: false, IsAtomic: false } load:
                return Read(load.Address, load.Type.Bytes, $"{load.Type}", load);
            case Store { IsVolatile: false, IsAtomic: false } store:
                return Write(store.Address, store.Stored.Type.Bytes, $"{store.Stored.Type}", ValueOf(store.Stored), store);
            case Call call when IsTransfer(call, _block):
                return Transfer(call);
            case ScopeStart or ScopeEnd:
                return _markers.Contains(instruction) ? Mark(instruction) : None;
            case Select select:
                return _graph.If(ValueOf(select.Condition), ValueOf(select.WhenTrue), ValueOf(select.WhenFalse));
            case Compare compare:
                return TranslateComparison(compare.Comparison, ValueOf(compare.Left), ValueOf(compare.Right), compare.Left.Type);
            case Binary binary:
                int result = TranslateArithmetic(binary);
                _graph.Assumptions?.NoteArithmetic(result, binary.Operator, ValueOf(binary.Left), ValueOf(binary.Right), binary.Type);
                return result;
            case Cast { Kind: CastKind.Truncate, Type.Bits: 1 } cast when Widened(ValueOf(cast.Source)) is { } truth:
                return truth;
            case Cast { Kind: CastKind.ZeroExtend, Source.Type.Bits: 1 } cast:
                return Noted(_graph.Add($"{TruthLabel}{cast.Type}", ValueOf(cast.Source)), cast);
            case Cast cast:
                return Noted(_graph.Add($"{Effect.None} {_version.OperationOf(cast)}", ValueOf(cast.Source)), cast);
            case Offset offset:
                IEnumerable<(Value Index, Stride Stride)> steps = offset.Operands.Skip(1).Zip(offset.Strides);
                int element = steps.Aggregate(ValueOf(offset.Base),
                    (address, step) => _memory.Index(address, ValueOf(step.Index), step.Stride.Bytes));
                return _memory.Offset(element, offset.Bytes);
        }

        Effect effect = EffectOf(instruction, _block);
        if (effect == Effect.Writes)
        {
            return Act(instruction);
        }

        if (instruction is StackSlot)
        {
            return None;
        }

        int[] inputs = effect == Effect.Reads ? [_states[Shared], .. Inputs(instruction)] : Inputs(instruction);
        int vertex = _graph.Add($"{effect} {_version.OperationOf(instruction)}", inputs);
        if (instruction is Call)
        {
            MayFail("call", instruction, vertex);
        }

        return vertex;
    }

    private static bool IsTransfer(Call call, Block block) =>
        PrivateSlots.IsTransfer(call) && !(block.Terminator is AfterCall && block.Body[^1] == call);

    private int Noted(int vertex, Cast cast)
    {
        _graph.Assumptions?.NoteCast(vertex, cast, ValueOf(cast.Source));
        return vertex;
    }

    private int[] Inputs(Instruction instruction) => Array.ConvertAll(_version.OperandsOf(instruction), ValueOf);

    /// <summary>An operation that keeps its place among all others. Its vertex stands for its result and for the memory after it.</summary>
    private int Act(Instruction instruction) =>
        _states[Shared] = _states[History] =
            Happen(_graph.Add(_version.OperationOf(instruction), [_states[Shared], .. Inputs(instruction)]), instruction);

    private void MayFail(string label, Instruction cause, params int[] inputs) =>
        Happen(_graph.Add($"may fail: {label}", [_states[History], .. inputs]), cause);

    private int TranslateTerminator(Terminator terminator)
    {
        int vertex = None;
        (int Target, int Test)[] tests = [];
        switch (terminator)
        {
            case Branch branch:
                tests = [(0, ValueOf(branch.Condition))];
                break;
            case Switch choice:
                IrType type = choice.Selector.Type;
                int Test(long value) =>
                    TranslateComparison(Comparison.Equal, ValueOf(choice.Selector), ValueOf(new Constant(type, value)), type);
                tests = [.. choice.Cases.Index().OrderByDescending(each => each.Item).Select(each => (each.Index + 1, Test(each.Item)))];
                _sites.AddRange(tests.Select(each => new Site(each.Test, choice.Location)));
                break;
            case Return exit:
                List<(string Name, Value Value)> results = _version.ResultsOf(exit, _function);
                string label = $"return {string.Join(' ', results.Select(result => result.Name))}";
                vertex = Happen(
                    _graph.Add(label, [_memory.WithoutFrame(_states[Shared]), .. results.Select(result => ValueOf(result.Value))]), exit);
                break;
            case not Jump:
                vertex = Act(terminator);
                tests = [.. Enumerable.Range(0, Math.Max(terminator.Targets.Length - 1, 0))
                    .Select(edge => (edge, _graph.Add($"takes {edge}", vertex)))];
                break;
        }

        _gates.SetTests(_block, tests);
        return vertex;
    }

    private int TranslateComparison(Comparison comparison, int left, int right, IrType type)
    {
        int Compare(Comparison basic, int first, int second)
        {
            int vertex = basic == Comparison.Equal ? _graph.AddUnordered($"{basic}", first, second) : _graph.Add($"{basic}", first, second);
            _graph.Assumptions?.NoteComparison(vertex, basic, first, second, type);
            return _graph.Fold(vertex, IrType.Bool);
        }

        return comparison switch
        {
            Comparison.Equal
                when Widened(left) is { } truth && _graph[right] is { Inputs: [] } zero && zero.Label.Split(' ') is [['i', ..], "0"] =>
                _graph.Not(truth),
            Comparison.NotEqual => _graph.Not(TranslateComparison(Comparison.Equal, left, right, type)),
            Comparison.SignedGreater => Compare(Comparison.SignedLess, right, left),
            Comparison.SignedLessOrEqual => _graph.Not(Compare(Comparison.SignedLess, right, left)),
            Comparison.SignedGreaterOrEqual => _graph.Not(Compare(Comparison.SignedLess, left, right)),
            Comparison.UnsignedGreater => Compare(Comparison.UnsignedLess, right, left),
            Comparison.UnsignedLessOrEqual => _graph.Not(Compare(Comparison.UnsignedLess, right, left)),
            Comparison.UnsignedGreaterOrEqual => _graph.Not(Compare(Comparison.UnsignedLess, left, right)),
            _ => Compare(comparison, left, right),
        };
    }

    private int? Widened(int vertex) =>
        _graph[vertex].Label.StartsWith(TruthLabel, StringComparison.Ordinal) ? _graph[vertex].Inputs[0] : null;

    private int TranslateArithmetic(Binary binary)
    {
        (int left, int right) = (ValueOf(binary.Left), ValueOf(binary.Right));
        switch (binary.Operator)
        {
            case BinaryOperator.Xor when right == _graph.True:
                return _graph.Not(left);
            case BinaryOperator.Subtract when binary.Right is Constant { Value: > 0 } constant && binary.Type.Bits > 1:
                var negated = new Constant(constant.Type, -constant.Value);
                return TranslateArithmetic(new Binary(BinaryOperator.Add, binary.Left, negated) { NoSignedWrap = binary.NoSignedWrap });
            case BinaryOperator.Add or BinaryOperator.Multiply or BinaryOperator.And or BinaryOperator.Or or BinaryOperator.Xor:
                return _graph.AddUnordered(Labels.Of(binary), left, right);
            case >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder
                when binary.Right is not Constant { Value: not (0 or -1) }:
                MayFail(Labels.Of(binary), binary, left, right);
                break;
        }

        return _graph.Add(Labels.Of(binary), left, right);
    }

    /// <summary>Slots that others can see are numbered by first use, so that their order of declaration does not matter.</summary>
    private int AddressOf(StackSlot slot)
    {
        if (!_addresses.TryGetValue(slot, out int address))
        {
            long bytes = BytesOf(slot);
            address = _addresses[slot] = _slots.All.Contains(slot)
                ? _graph.Add($"private slot of {bytes}")
                : _memory.Root($"slot {_sharedSlots++} of {bytes}", Origin.Slot);
            _objectBytes[address] = bytes;
        }

        return address;
    }

    private static long BytesOf(StackSlot slot) => slot.ElementBytes * (slot.Count is Constant count ? count.Value : 0);

    private int StateOf(Value address) => _slots.Holding(address) is { } slot ? _stateOfSlot[slot] : Shared;

    private Access Touch(Value address, long bytes, string type, Instruction cause)
    {
        var access = new Access(ValueOf(address), bytes, type);
        (int start, long offset) = _memory.Split(access.Address);
        long size = address is SymbolAddress { Symbol: Global { Linkage: not Linkage.Weak, Bytes: { } known } }
            ? known
            : _objectBytes.GetValueOrDefault(start);
        if (offset < 0 || offset > size - bytes)
        {
            MayFail($"access of {bytes}", cause, access.Address);
        }

        return access;
    }

    private int Read(Value address, long bytes, string type, Instruction cause) =>
        _memory.Load(_slots.IsConstant(address) ? _graph.Add("constants") : Current(StateOf(address)), Touch(address, bytes, type, cause));

    private int Write(Value address, long bytes, string type, int value, Instruction cause)
    {
        int state = StateOf(address);
        Access access = Touch(address, bytes, type, cause);
        _states[state] = _memory.Store(Current(state), access, value);
        return _memory.Find(_states[state], access);
    }

    private int Transfer(Call call)
    {
        (Value target, Value source, long bytes) = (call.Arguments[0], call.Arguments[1], ((Constant)call.Arguments[2]).Value);
        string type = $"{call.Target!.Name.Split('.')[1]} {bytes}";
        int value = source.Type.Kind == TypeKind.Pointer ? Read(source, bytes, type, call) : ValueOf(source);
        return Write(target, bytes, type, value, call);
    }

    private int Mark(Instruction marker)
    {
        var slot = (StackSlot)marker.Operands[0];
        var whole = new Access(ValueOf(slot), slot.Count is Constant ? BytesOf(slot) : long.MaxValue, $"{marker.Opcode}");
        return _states[StateOf(slot)] = _memory.Store(Current(StateOf(slot)), whole, None);
    }

    private IEnumerable<int> StatesWrittenIn(Block block) => block.Instructions.SelectMany(each => StatesWrittenBy(each, block));

    private int[] StatesWrittenBy(Instruction instruction, Block block) => instruction switch
    {
        Store { IsVolatile: false, IsAtomic: false } store => [StateOf(store.Address)],
        Call call when IsTransfer(call, block) => [StateOf(call.Arguments[0])],
        ScopeStart or ScopeEnd => _markers.Contains(instruction) ? [StateOf(instruction.Operands[0])] : [],
        _ => EffectOf(instruction, block) == Effect.Writes ? [Shared, History] : [],
    };

    /// <summary>A slot's state is carried only as far as it is used, or a function would cost its blocks times its slots.</summary>
    private int[] FindLastUses()
    {
        int[] last = [int.MaxValue, int.MaxValue, .. _slots.All.Select(_ => 0)];
        int end = 0;
        foreach ((int position, Block block) in _order.Blocks.Index())
        {
            end = Math.Max(end, _order.LoopAt(position)?.End - 1 ?? position);
            IEnumerable<Instruction> accesses = block.Body.Where(each => each is Load or Store or Call || _markers.Contains(each));
            foreach (StackSlot slot in accesses.SelectMany(each => each.Operands).Select(_slots.Holding).OfType<StackSlot>())
            {
                last[_stateOfSlot[slot]] = end;
            }
        }

        return last;
    }

    private void FindScopeMarkers()
    {
        bool[] isFollowed = new bool[_function.Blocks.Count];
        foreach (Block block in Enumerable.Reverse(_order.Blocks))
        {
            bool repeats = _order.LoopOf(block).Depth > 0;
            bool followed = repeats || block.Successors.Any(target => isFollowed[target.Index]);
            foreach (Instruction instruction in Enumerable.Reverse(block.Body))
            {
                followed |= instruction is Load or Store or Call or Unknown { IsPure: false };
                if ((instruction is ScopeStart && repeats) || (instruction is ScopeEnd && followed))
                {
                    _markers.Add(instruction);
                }
            }

            isFollowed[block.Index] = followed;
        }
    }
}
