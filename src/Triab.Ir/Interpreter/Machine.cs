namespace Triab.Ir.Interpreter;

/// <summary>
/// The concrete interpreter: one run of one function, before or after the passes. Build any starting heap in
/// <see cref="Memory"/>, then call <see cref="Run"/>; or call <see cref="Start"/> and steer each choice yourself.
/// </summary>
public sealed class Machine
{
    private const int DepthLimit = 100_000;

    private readonly Host _host;
    private readonly Linker _linker;
    private readonly List<Frame> _frames = [];
    private ConcreteValue[] _entryArguments = [];
    private Instruction? _current;

    public Machine(Module module, Host? host = null)
        : this([module], host)
    {
    }

    /// <param name="modules">One program: a declaration in one module finds its definition in another.</param>
    public Machine(IReadOnlyList<Module> modules, Host? host = null)
        : this(host ?? new Host(), new Linker(modules), new Memory(modules[0]))
    {
    }

    private Machine(Host host, Linker linker, Memory memory) => (_host, _linker, Memory) = (host, linker, memory);

    public Memory Memory { get; }

    public long Steps { get; private set; }

    /// <summary>Where <see cref="RunToChoice"/> paused.</summary>
    public Choice PendingChoice => (Choice)Top.Current;

    internal IReadOnlyList<Frame> Frames => _frames;

    private Frame Top => _frames[^1];

    public long AddressOf(Symbol symbol) => _linker.AddressOf(symbol, Memory);

    public RunResult Run(Function entry, params IReadOnlyList<ConcreteValue> arguments)
    {
        Start(entry, arguments);
        RunResult? result;
        while ((result = RunToChoice()) is null)
        {
            Take(_host.Choose(PendingChoice));
        }

        return result;
    }

    public void Start(Function entry, IReadOnlyList<ConcreteValue> arguments)
    {
        if (!entry.IsDefined || arguments.Count != entry.Parameters.Count)
        {
            throw new ArgumentException($"{entry.Name} needs a body and {entry.Parameters.Count} arguments.", nameof(arguments));
        }

        _entryArguments = [.. arguments.Select((value, index) => Fit(entry.Parameters[index].Type, value))];
        _frames.Clear();
        _frames.Add(new Frame(entry));
        _entryArguments.CopyTo(Top.Registers, 0);
    }

    /// <summary>Null if it paused before a <see cref="Choice"/>, which <see cref="Take"/> must then resolve.</summary>
    /// <param name="stepLimit">Of <see cref="Steps"/>; the host's if null.</param>
    public RunResult? RunToChoice(long? stepLimit = null)
    {
        long limit = stepLimit ?? _host.StepLimit;
        try
        {
            while (true)
            {
                _current = Top.Current;
                if (Steps++ >= limit)
                {
                    throw RunStoppedException.Limit("steps");
                }

                if (_current is Choice)
                {
                    return null;
                }

                if (Step(_current) is { } result)
                {
                    return result;
                }
            }
        }
        catch (RunStoppedException stop)
        {
            bool exited = stop.Result.Status == RunStatus.Exited;
            return stop.Result with { At = _current, Leaks = exited ? Memory.Unreachable(_frames.SelectMany(f => f.Registers)) : [] };
        }
    }

    public void Take(bool first)
    {
        _host.Observe(PendingChoice, first ? 1 : 0);
        Follow(first ? 0 : 1);
    }

    /// <summary>An independent copy that shares the host.</summary>
    public Machine Clone()
    {
        var copy = new Machine(_host, _linker.Clone(), Memory.Clone()) { _entryArguments = _entryArguments, Steps = Steps };
        copy._frames.AddRange(_frames.Select(frame => frame.Clone()));
        return copy;
    }

    private static ConcreteValue Fit(IrType type, ConcreteValue value) =>
        type.Bits > 64 ? value : ConcreteValue.Of(type, value.Bits, value.UndefinedBits);

    private RunResult? Step(Instruction instruction)
    {
        if (instruction is Terminator terminator)
        {
            ConcreteValue operand = terminator.Operands.Length > 0 ? Get(terminator.Operands[0]) : default;
            _host.Observe(terminator, operand);
            if (terminator is Return exit)
            {
                return Leave(exit);
            }

            Follow(TargetIndex(terminator, operand));
        }
        else if (instruction is Call call)
        {
            Invoke(call);
        }
        else
        {
            Complete(instruction, Evaluate(instruction));
        }

        return null;
    }

    private void Complete(Instruction instruction, ConcreteValue value)
    {
        Top.Registers[instruction.Id] = value;
        Top.Position++;
        _host.Observe(instruction, value);
    }

    private ConcreteValue Get(Value value) => value switch
    {
        Definition definition => Top.Registers[definition.Id],
        Constant constant => constant.Value,
        SymbolAddress address => AddressOf(address.Symbol) + address.Offset,
        Undefined => ConcreteValue.Of(value.Type, 0, undefinedBits: -1),
        _ => AskHost(value, [], "a floating-point or vector constant"),
    };

    private ConcreteValue AskHost(Value unknown, ConcreteValue[] operands, string what) =>
        Fit(unknown.Type, _host.EvaluateUnknown(unknown, operands) ?? throw RunStoppedException.Unsupported(what));

    private long Defined(Value value) => Library.Defined(_host, Get(value));

    private ConcreteValue Evaluate(Instruction instruction)
    {
        switch (instruction)
        {
            case Load or Store when Top.Function.Module.IsBigEndian:
                throw RunStoppedException.Unsupported("big-endian memory");
            case Load load:
                return Memory.Load(Defined(load.Address), load.Type);
            case Store store:
                Memory.Store(Defined(store.Address), store.Stored.Type, Get(store.Stored));
                return Get(store.Stored);
            case Copy copy:
                return Get(copy.Source);
            case Binary binary:
                return Arithmetic.Apply(binary, Get(binary.Left), Get(binary.Right));
            case Compare compare:
                return Arithmetic.Apply(compare, Get(compare.Left), Get(compare.Right));
            case Cast cast:
                return Arithmetic.Apply(cast, Get(cast.Source));
            case Select select:
                return Get(Defined(select.Condition) != 0 ? select.WhenTrue : select.WhenFalse);
            case Offset offset:
                return Displace(offset);
            case Extract extract:
                return Arithmetic.Apply(extract, Get(extract.Aggregate));
            case Insert insert:
                return Arithmetic.Apply(insert, Get(insert.Aggregate), Get(insert.Part));
            case StackSlot slot:
                long count = Defined(slot.Count);
                return Push(count is >= 0 and <= int.MaxValue && slot.ElementBytes <= int.MaxValue ? count * slot.ElementBytes : -1, slot);
            case ScopeStart start:
                MemoryBlock block = Memory.BlockAt(Get(start.Slot).Bits)!;
                Memory.Revive(block);
                MakeUndefined(block);
                return default;
            case ScopeEnd end:
                Memory.Kill(Memory.BlockAt(Get(end.Slot).Bits)!);
                return default;
            case Unknown unknown:
                return AskHost(unknown, [.. unknown.Operands.Select(Get)], $"the operation '{unknown.Operation}'");
            default:
                throw RunStoppedException.Unsupported("exceptions");
        }
    }

    private ConcreteValue Displace(Offset offset)
    {
        (long address, long undefined) = Get(offset.Base);
        for (int index = 0; index < offset.Strides.Count; index++)
        {
            ConcreteValue count = Get(offset.Operands[index + 1]);
            address += count.Bits * offset.Strides[index].Bytes;
            undefined |= count.UndefinedBits;
        }

        return ConcreteValue.Of(offset.Type, address + offset.Bytes, undefined == 0 ? 0 : -1);
    }

    private long Push(long bytes, Instruction origin)
    {
        MemoryBlock block = Memory.Add(bytes, BlockKind.Stack, origin);
        MakeUndefined(block);
        Top.Slots.Add(block.Address);
        return block.Address;
    }

    private void MakeUndefined(MemoryBlock block)
    {
        block.UndefinedBits.Fill(byte.MaxValue);
        _host.Fill(block);
    }

    private int TargetIndex(Terminator terminator, ConcreteValue operand) => terminator switch
    {
        Jump or AfterCall => 0,
        Branch => Library.Defined(_host, operand) != 0 ? 0 : 1,
        Switch choice => Array.IndexOf([.. choice.Cases], Library.Defined(_host, operand)) + 1,
        Unreachable => throw RunStoppedException.Fault(FaultKind.ReachedUnreachable),
        _ => throw RunStoppedException.Unsupported(terminator is Resume ? "exceptions" : "a computed goto"),
    };

    private void Follow(int targetIndex)
    {
        Frame frame = Top;
        Block target = frame.Block.Successors[targetIndex];
        if (target.Phis.Count > 0)
        {
            // Parallel edges carry the same values, and all phis read before any of them writes.
            int edge = target.Predecessors.IndexOf(frame.Block);
            ConcreteValue[] values = [.. target.Phis.Select(phi => Get(phi.Operands[edge]))];
            for (int index = 0; index < values.Length; index++)
            {
                frame.Registers[target.Phis[index].Id] = values[index];
                _host.Observe(target.Phis[index], values[index]);
            }
        }

        (frame.Block, frame.Position) = (target, 0);
    }

    private void Invoke(Call call)
    {
        Function callee = CalleeOf(call);
        ConcreteValue[] arguments = [.. call.Operands.Skip(1).Select(Get)];
        if (!callee.IsDefined)
        {
            ConcreteValue result = new Library(Memory, _host, call, arguments).Run(callee.Name)
                ?? _host.CallUnknown(Memory, call, callee, arguments)
                ?? throw RunStoppedException.Unsupported($"a call of '{callee.SourceName}', which has no body");
            Complete(call, Fit(call.Type, result));
            return;
        }

        if (arguments.Length < callee.Parameters.Count)
        {
            throw RunStoppedException.Unsupported($"a call of '{callee.SourceName}' with too few arguments");
        }

        bool IsFloat(IrType type) => type.Kind == TypeKind.Float;
        if (callee.Parameters.Exists(parameter => IsFloat(parameter.Type) != IsFloat(call.Arguments[parameter.Id].Type)))
        {
            throw RunStoppedException.Unsupported($"a call of '{callee.SourceName}' with arguments of other types");
        }

        _frames.Add(_frames.Count < DepthLimit ? new Frame(callee) : throw RunStoppedException.Limit("call depth"));
        foreach ((Parameter parameter, ConcreteValue argument) in callee.Parameters.Zip(arguments))
        {
            Top.Registers[parameter.Id] = Fit(parameter.Type, argument);
            if (parameter.Traits.HasFlag(ParameterTraits.ByValue))
            {
                Top.Registers[parameter.Id] = Push(parameter.PointeeBytes, call);
                Memory.Copy(Top.Registers[parameter.Id].Bits, Library.Defined(_host, argument), parameter.PointeeBytes);
            }
        }
    }

    private Function CalleeOf(Call call)
    {
        if (call.Target is { } named && _linker.Resolve(named) is Function direct)
        {
            return direct;
        }

        long address = Defined(call.Callee);
        return Memory.BlockAt(address)?.Symbol as Function
            ?? throw RunStoppedException.Fault(address == 0 ? FaultKind.NullDereference : FaultKind.InvalidAddress);
    }

    private RunResult? Leave(Return exit)
    {
        Frame frame = Top;
        ConcreteValue? result = exit.Result is null ? null : Get(exit.Result);
        for (int index = frame.Slots.Count - 1; index >= 0; index--)
        {
            Memory.Pop(frame.Slots[index]);
        }

        if (_frames.Count > 1)
        {
            _frames.RemoveAt(_frames.Count - 1);
            Complete(Top.Current, Fit(Top.Current.Type, result ?? new ConcreteValue(0, UndefinedBits: -1)));
            return null;
        }

        ConcreteValue[] finals = [.. exit.FinalValues.ToArray().Select(Get)];
        return new RunResult(RunStatus.Returned)
        {
            At = exit,
            Value = result,
            Variables = [.. exit.FinalVariables.Zip(finals).Where(pair => pair.Second.IsDefined)
                .Select(p => (p.First.Name, p.Second.Bits))],
            Leaks = Memory.Unreachable([result ?? default, .. _entryArguments, .. frame.Function.Name == "main" ? finals : []]),
        };
    }
}
