using System.Collections.Immutable;
using Triab.Ir;
using static Triab.Formats.Tri.TriModuleBuilder;

namespace Triab.Formats.Tri;

/// <summary>Lowers one procedure. It tracks the variables assigned on every path, so that a read of any other is an input.</summary>
internal sealed class TriProcedureBuilder(TriModuleBuilder module, TriProcedure procedure, Function function)
{
    private readonly OrderedDictionary<string, StackSlot> _variables = [];
    private readonly List<StackSlot> _temporaries = [];
    private readonly List<string> _inputs = [];
    private readonly Dictionary<Block, ImmutableHashSet<string>> _assignedOnEntry = [];
    private readonly Block _exit = new("return");
    private ImmutableHashSet<string> _assigned = [];
    private TriPosition _position = procedure.Position;
    private StackSlot? _result;

    /// <summary>Null where no path leads. Statements there are checked, and emit nothing.</summary>
    private Block? _block;

    public void Build()
    {
        var entry = new Block("entry");
        function.Blocks.Add(entry);
        _block = entry;
        _result = function.ReturnType == IrType.Void ? null : Temporary();
        foreach (TriVariable parameter in procedure.Parameters)
        {
            if (_inputs.Contains(parameter.Name))
            {
                throw module.Error(parameter.Position, $"two parameters are named '{parameter.Name}'; rename one of them");
            }

            Read(parameter, load: false);
        }

        Lower(procedure.Body);
        _position = procedure.End;
        BuildExit();
        _position = procedure.Position;
        entry.Body.InsertRange(0, [.. _temporaries, .. _variables.Values, .. _inputs.Select(Receive)]);
        function.Renumber();
    }

    private static Constant Number(long value) => new(Word, value);

    private static bool AreOpposite(TriExpression first, TriExpression second)
    {
        static string Negation(TriExpression condition) => TriPrinter.Print(condition switch
        {
            TriNot not => not.Operand,
            TriBinary binary when binary.Operator.Opposite() is { } opposite => binary with { Operator = opposite },
            _ => new TriNot(condition),
        });

        return Negation(first) == TriPrinter.Print(second) || Negation(second) == TriPrinter.Print(first);
    }

    private Store Receive(string name)
    {
        StackSlot slot = _variables[name];
        bool isImplicit = function.Parameters.Count >= procedure.Parameters.Length;
        var parameter = new Parameter(Word, name) { Variable = slot.Variable, IsImplicit = isImplicit };
        function.Parameters.Add(parameter);
        return Located(new Store(slot, parameter));
    }

    private void BuildExit()
    {
        if (_block is not null && _result is not null)
        {
            throw module.Error(_position, $"'{procedure.Name}' can end here without a value; add a 'return'");
        }

        if (_exit.Predecessors.Count > 0)
        {
            End(new Jump(_exit));
            Start(_exit);
        }

        Value? result = _result is null ? null : Emit(new Load(Word, _result));
        Value[] finals = [.. _variables.Values.Select(slot => Emit(new Load(Word, slot)))];
        End(Return.Observing(result, [.. _variables.Values.Select(slot => slot.Variable!)], finals));
    }

    private void Lower(ImmutableArray<TriStatement> statements)
    {
        foreach (TriStatement statement in statements)
        {
            _position = statement.Position;
            Lower(statement);
        }
    }

    private void Lower(TriStatement statement)
    {
        switch (statement)
        {
            case TriAssign assign:
                Assign(assign.Target, Evaluate(assign.Value));
                break;
            case TriAllocate { CanFail: false } allocate:
                Assign(allocate.Target, Allocate());
                break;
            case TriAllocate allocate:
                LowerMalloc(allocate.Target);
                break;
            case TriFree free:
                CallFunction(module.Primitive(TriPrimitives.Free), Address(free.Address));
                break;
            case TriLoad load:
                Assign(load.Target, Emit(new Load(Word, Address(load.Address))));
                break;
            case TriStore store:
                Emit(new Store(Address(store.Address), Evaluate(store.Value)));
                break;
            case TriAssume assume:
                LowerAssume(assume.Condition);
                break;
            case TriError:
                CallFunction(module.Primitive(TriPrimitives.Error));
                End(new Unreachable());
                break;
            case TriCall call:
                LowerCall(call);
                break;
            case TriReturn exit:
                LowerReturn(exit.Value);
                break;
            case TriIf conditional:
                Fork("if", (yes, no) => Test(conditional.Condition, yes, no), () => Lower(conditional.Then), () => Lower(conditional.Else));
                break;
            case TriWhile loop:
                LowerLoop(loop);
                break;
            case TriChoice choice:
                LowerChoice(choice);
                break;
        }
    }

    private void LowerMalloc(string target) => Fork(
        "malloc",
        (first, second) => End(new Choice(first, second) { IsAllocation = true }),
        () => Assign(target, Allocate()),
        () => Assign(target, Number(0)));

    private void LowerAssume(TriExpression condition)
    {
        Function assume = module.Primitive(TriPrimitives.Assume);
        if (condition is TriNot or TriBinary { Operator: TriOperator.And or TriOperator.Or })
        {
            Fork("assume", (yes, no) => Test(condition, yes, no), () => { }, () => CallFunction(assume, new Constant(IrType.Bool, 0)));
        }
        else
        {
            CallFunction(assume, Truth(condition));
        }
    }

    private void LowerCall(TriCall call)
    {
        Call result = CallFunction(module.Callee(call), [.. call.Arguments.Select(Evaluate)]);
        if (call.Target is not null)
        {
            Assign(call.Target, result);
        }
    }

    private void LowerReturn(TriExpression? value)
    {
        if (_result is not null)
        {
            value = value ?? throw module.Error(_position, $"'{procedure.Name}' returns a value elsewhere; return one here too");
            Emit(new Store(_result, Evaluate(value)));
        }

        End(new Jump(_exit));
    }

    private void LowerLoop(TriWhile loop)
    {
        Block head = new("while.cond"), body = new("while.body"), end = new("while.end");
        End(new Jump(head));
        Start(head);
        Test(loop.Condition, body, end);
        Start(body);
        Lower(loop.Body);
        _position = loop.Position;
        End(new Jump(head));
        Start(end);
    }

    /// <summary>A choice between opposite assumptions is the logic's <c>if</c>, and so has a meaning in every algebra.</summary>
    private void LowerChoice(TriChoice choice)
    {
        if (choice is { Weight: null, First: [TriAssume first, .. var then], Second: [TriAssume second, .. var otherwise] }
            && AreOpposite(first.Condition, second.Condition))
        {
            Lower(new TriIf(first.Condition, then, otherwise));
            return;
        }

        Fork(
            "choice",
            (left, right) => End(new Choice(left, right) { Weight = choice.Weight is { } p ? (p.Numerator, p.Denominator) : null }),
            () => Lower(choice.First),
            () => Lower(choice.Second));
    }

    private void Fork(string name, Action<Block, Block> split, Action first, Action second)
    {
        TriPosition position = _position;
        Block then = new($"{name}.then"), otherwise = new($"{name}.else"), end = new($"{name}.end");
        split(then, otherwise);
        foreach ((Block block, Action fill) in new[] { (then, first), (otherwise, second) })
        {
            Start(block);
            fill();
            _position = position;
            End(new Jump(end));
        }

        Start(end);
    }

    private void Test(TriExpression condition, Block whenTrue, Block whenFalse)
    {
        if (condition is TriNot not)
        {
            Test(not.Operand, whenFalse, whenTrue);
        }
        else if (condition is TriBinary { Operator: TriOperator.And or TriOperator.Or } binary)
        {
            bool isAnd = binary.Operator == TriOperator.And;
            var right = new Block(isAnd ? "land.lhs.true" : "lor.lhs.false");
            Test(binary.Left, isAnd ? right : whenTrue, isAnd ? whenFalse : right);
            Start(right);
            Test(binary.Right, whenTrue, whenFalse);
        }
        else
        {
            End(new Branch(Truth(condition), whenTrue, whenFalse));
        }
    }

    private Compare Truth(TriExpression condition)
    {
        if (condition is not TriBinary binary || binary.Operator.Precedence() != TriOperators.ComparisonPrecedence)
        {
            return Emit(new Compare(Comparison.NotEqual, Evaluate(condition), Number(0)));
        }

        return Emit(new Compare(binary.Operator.Comparison(), Evaluate(binary.Left), Evaluate(binary.Right)));
    }

    private Value Evaluate(TriExpression expression) => expression switch
    {
        TriLiteral literal => Number(literal.Value),
        TriVariable variable => Read(variable, load: true),
        TriNegate negate => Emit(new Binary(BinaryOperator.Subtract, Number(0), Evaluate(negate.Operand))),
        TriNot not => Widen(Emit(new Compare(Comparison.Equal, Evaluate(not.Operand), Number(0)))),
        TriBinary { Operator: TriOperator.And or TriOperator.Or } => ShortCircuit(expression),
        TriBinary { Operator: >= TriOperator.Add } binary => Arithmetic(binary),
        _ => Widen(Truth(expression)),
    };

    private Binary Arithmetic(TriBinary binary) =>
        Emit(new Binary(binary.Operator.Arithmetic(), Evaluate(binary.Left), Evaluate(binary.Right)));

    private Load ShortCircuit(TriExpression condition)
    {
        StackSlot slot = Temporary();
        Fork("cond", (yes, no) => Test(condition, yes, no), () => Emit(new Store(slot, Number(1))), () => Emit(new Store(slot, Number(0))));
        return Emit(new Load(Word, slot));
    }

    private Cast Widen(Value truth) => Emit(new Cast(CastKind.ZeroExtend, Word, truth));

    private Cast Address(TriExpression expression) => Emit(new Cast(CastKind.Reinterpret, Pointer, Evaluate(expression)));

    private Cast Allocate() => Emit(new Cast(CastKind.Reinterpret, Word, CallFunction(module.Primitive(TriPrimitives.Alloc))));

    private Call CallFunction(Function callee, params Value[] arguments) =>
        Emit(new Call(callee.ReturnType, [new SymbolAddress(Pointer, callee, 0), .. arguments]));

    private Value Read(TriVariable variable, bool load)
    {
        StackSlot slot = Slot(variable.Name, variable.Position);
        if (_block is not null && !_assigned.Contains(variable.Name) && !_inputs.Contains(variable.Name))
        {
            _inputs.Add(variable.Name);
        }

        return load ? Emit(new Load(Word, slot)) : slot;
    }

    private void Assign(string name, Value value)
    {
        Emit(new Store(Slot(name, _position), value));
        _assigned = _assigned.Add(name);
    }

    private StackSlot Slot(string name, TriPosition position)
    {
        if (!_variables.TryGetValue(name, out StackSlot? slot))
        {
            _variables[name] = slot = NewSlot(new SourceVariable(name, module.Locate(position), type: null));
        }

        return slot;
    }

    private StackSlot Temporary()
    {
        _temporaries.Add(NewSlot(variable: null));
        return _temporaries[^1];
    }

    private StackSlot NewSlot(SourceVariable? variable) => Located(new StackSlot(Pointer, Word.Bytes, Number(1)) { Variable = variable });

    private T Located<T>(T instruction)
        where T : Instruction
    {
        instruction.Location = module.Locate(_position);
        instruction.InputLine = _position.Line;
        return instruction;
    }

    private T Emit<T>(T instruction)
        where T : Instruction
    {
        _block?.Body.Add(Located(instruction));
        return instruction;
    }

    private void End(Terminator terminator)
    {
        if (_block is null)
        {
            return;
        }

        _block.Terminator = Located(terminator);
        foreach (Block target in terminator.Targets)
        {
            target.Predecessors.Add(_block);
            _assignedOnEntry[target] = _assignedOnEntry.TryGetValue(target, out var others) ? others.Intersect(_assigned) : _assigned;
        }

        _block = null;
    }

    private void Start(Block block)
    {
        if (block.Predecessors.Count > 0)
        {
            function.Blocks.Add(block);
            _block = block;
            _assigned = _assignedOnEntry[block];
        }
    }
}
