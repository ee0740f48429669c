using Triab.Ir;

namespace Triab.Dependence.Structured;

/// <summary>Recovers a <see cref="ScalarProgram"/> from a prepared function, or says why it is not one.</summary>
/// <remarks>A value is written out at its use, as the name of its variable or as an expression. Any other gets a temporary.</remarks>
internal sealed class IrRaiser
{
    private const int MaxBranches = 1000;
    private const int MaxExpressionDepth = 50;

    private readonly Function _function;
    private readonly Dictionary<SourceVariable, string> _names = [];
    private readonly Dictionary<Block, FlowNode> _nodes = [];
    private readonly Dictionary<Definition, (Block Block, int Position)> _places = [];
    private readonly Dictionary<Value, int> _uses;
    private readonly HashSet<Definition> _saved = [];
    private readonly HashSet<string> _foldable = [];
    private (Block Block, int Position) _here;
    private Graphs.DominatorTree? _dominators;

    public IrRaiser(Function function)
    {
        _function = function;
        _here = (function.Blocks[0], 0);
        _uses = new(function.Blocks.SelectMany(block => block.Instructions).SelectMany(each => each.Operands).CountBy(operand => operand));
    }

    public ScalarProgram Raise()
    {
        Check();

        // The first round finds the values that are read after their variable has changed, as in y = x++.
        Translate();
        FlowNode entry = Translate();
        if (new FlowReducer(_foldable.Contains).Reduce(entry) is { } stuck)
        {
            throw Refuse(stuck.Line, "leaves a loop or a branch early, by break, goto or return, or falls through a case");
        }

        return new ScalarProgram(_function.SourceName, entry.Statements)
        {
            Parameters = _function.Parameters.ConvertAll(NameOf),
            Outputs = _function.ReturnType == IrType.Void ? [.. _names.Values] : [ScalarProgram.Result],
            InputBits = _function.Parameters.ToDictionary(NameOf, parameter => parameter.Type.Bits),
        };
    }

    private static SourceVariable? VariableOf(Value value) => (value as Copy)?.Variable ?? (value as Phi)?.Variable;

    private static string Temporary(Definition definition) => $"%{definition.Id}";

    private void Check()
    {
        if (_function.Blocks.Sum(block => Math.Max(block.Successors.Length - 1, 0)) > MaxBranches)
        {
            throw Refuse(_function.Location.Line, $"has more than {MaxBranches} branches");
        }

        foreach (Block block in _function.Blocks)
        {
            block.Phis.ForEach(phi => _places[phi] = (block, -1));
            block.Body.Index().ToList().ForEach(each => _places[each.Item] = (block, each.Index));
            foreach (Instruction each in block.Instructions)
            {
                bool isScalar = each.Operands.Append(each)
                    .All(value => value.Type is { Kind: TypeKind.Integer or TypeKind.Void, Bits: <= 64 });
                string? reason = each switch
                {
                    Call call => call.Target is { } callee ? $"calls `{callee.SourceName}`" : "makes a call",
                    Load or Store or StackSlot or Offset => "uses memory",
                    Phi or Copy or Binary or Compare or Cast or Select or Jump or Branch or Switch or Return
                        when isScalar && !each.Operands.Any(operand => operand is OpaqueConstant or SymbolAddress) => null,
                    Terminator and not Return => "has a jump that is not structured",
                    _ => "uses a value that is not an integer of up to 64 bits",
                };
                if (reason is not null)
                {
                    throw Refuse(each.Location.Line, reason);
                }
            }
        }
    }

    private FlowNode Translate()
    {
        _function.Parameters.ForEach(parameter => NameOf(parameter));
        _function.Blocks.ForEach(block => _nodes[block] = new FlowNode(block.Terminator.Location.Line));
        foreach (Block block in _function.Blocks)
        {
            List<Statement> statements = _nodes[block].Statements;
            foreach (Instruction instruction in block.Phis.Concat(block.Body))
            {
                _here = _places[instruction];
                Translate(instruction, statements);
            }

            _here = (block, block.Body.Count);
            Translate(block.Terminator, _nodes[block]);
        }

        return _nodes[_function.Blocks[0]];
    }

    private void Translate(Instruction instruction, List<Statement> statements)
    {
        int line = instruction.Location.Line;
        if (VariableOf(instruction) is { } variable)
        {
            if (instruction is Copy copy && Read(copy.Source) is var value && value != new Variable(NameOf(variable)))
            {
                statements.Add(new Assignment(NameOf(variable), value, line));
            }

            statements.AddRange(_saved.Contains(instruction)
                ? [new Assignment(Temporary(instruction), new Variable(NameOf(variable)), line)]
                : []);
        }
        else if (instruction is Phi phi && IsLoopHead(_here.Block))
        {
            statements.Add(new Assignment(Temporary(phi), new Variable(Carrier(phi)), line));
        }
        else if (instruction is not Phi && (_saved.Contains(instruction) || _uses.GetValueOrDefault(instruction) > 1))
        {
            _saved.Add(instruction);
            statements.Add(new Assignment(Temporary(instruction), Compute(instruction, 0), line));
        }
    }

    private void Translate(Terminator terminator, FlowNode node)
    {
        switch (terminator)
        {
            case Return { Result: { } result } when result is not Phi phi || !IsResult(phi):
                node.Statements.Add(new Assignment(ScalarProgram.Result, Read(result), node.Line));
                break;
            case Jump or Branch:
                node.Condition = terminator is Branch branch ? Read(branch.Condition) : null;
                node.Next = Array.ConvertAll(terminator.Targets, Edge);
                break;
            case Switch choice:
                var equal = new Compare(Comparison.Equal, choice.Selector, choice.Selector);
                Dictionary<Block, FlowNode> edges = choice.Targets.Distinct().ToDictionary(target => target, Edge);
                FlowNode rest = edges[choice.Targets[0]];
                foreach ((int index, long value) in choice.Cases.Index().Reverse())
                {
                    var test = new Operation(equal, [Read(choice.Selector), new Literal(value)]);
                    rest = new FlowNode(node.Line) { Condition = test, Next = [edges[choice.Targets[index + 1]], rest] };
                }

                node.Next = [rest];
                break;
        }
    }

    /// <summary>The phi of a variable needs no statement, as the variable holds its value already.</summary>
    private FlowNode Edge(Block target)
    {
        var edge = new FlowNode(_here.Block.Terminator.Location.Line) { Next = [_nodes[target]] };
        int index = target.Predecessors.IndexOf(_here.Block);
        edge.Statements.AddRange(target.Phis.Where(phi => phi.Variable is null)
            .Select(phi => new Assignment(Carrier(phi), Read(phi.Operands[index]), edge.Line)));
        return edge.Statements.Count > 0 ? edge : _nodes[target];
    }

    private bool IsLoopHead(Block block)
    {
        _dominators ??= new ControlFlowGraph(_function).Dominators();
        return block.Predecessors.Exists(source => _dominators.Dominates(block.Index, source.Index));
    }

    private bool IsResult(Phi phi) =>
        phi.Variable is null && _uses[phi] == 1 && _places[phi].Block.Terminator is Return exit && exit.Result == phi;

    /// <summary>The variable that the edges into a phi's block assign. At a loop's head the old value may still be needed.</summary>
    private string Carrier(Phi phi)
    {
        if (IsLoopHead(_places[phi].Block))
        {
            return $"{Temporary(phi)}'";
        }

        if (_uses.GetValueOrDefault(phi) != 1)
        {
            return Temporary(phi);
        }

        _foldable.Add(Temporary(phi));
        return IsResult(phi) ? ScalarProgram.Result : Temporary(phi);
    }

    private Expression Read(Value value, int depth = 0)
    {
        switch (value)
        {
            case Constant constant:
                return new Literal(constant.Value);
            case Undefined undefined:
                return new Variable(undefined.Variable is { } unassigned ? NameOf(unassigned) : "undefined");
            case Parameter parameter:
                return new Variable(NameOf(parameter));
        }

        var instruction = (Instruction)value;
        if (VariableOf(instruction) is { } variable && IsCurrent(instruction, variable))
        {
            return new Variable(NameOf(variable));
        }

        if (VariableOf(instruction) is not null || depth > MaxExpressionDepth)
        {
            _saved.Add(instruction);
        }

        return instruction is Phi || _saved.Contains(instruction) ? new Variable(Temporary(instruction)) : Compute(instruction, depth + 1);
    }

    private Expression Compute(Instruction instruction, int depth) => instruction switch
    {
        Copy copy => Read(copy.Source, depth),
        Select select => new Conditional(Read(select.Condition, depth), Read(select.WhenTrue, depth), Read(select.WhenFalse, depth)),
        _ => new Operation(instruction, Array.ConvertAll(instruction.Operands, operand => Read(operand, depth))),
    };

    /// <summary>Whether no path from the definition to here assigns the variable again.</summary>
    private bool IsCurrent(Instruction definition, SourceVariable variable)
    {
        HashSet<Block> seen = [];
        var work = new Stack<(Block Block, int Position)>([_here]);
        while (work.TryPop(out var end))
        {
            Instruction? last = end.Block.Phis.Concat(end.Block.Body.Take(end.Position))
                .LastOrDefault(each => VariableOf(each) == variable);
            if (last is not null && last != definition)
            {
                return false;
            }

            foreach (Block source in last is null ? end.Block.Predecessors.Where(seen.Add) : [])
            {
                work.Push((source, source.Body.Count));
            }
        }

        return true;
    }

    private string NameOf(Parameter parameter) => parameter.Variable is { } variable ? NameOf(variable) : $"%{parameter.Name}.in";

    /// <summary>Variables of one name in different scopes are told apart by primes.</summary>
    private string NameOf(SourceVariable variable)
    {
        if (!_names.TryGetValue(variable, out string? name))
        {
            _names[variable] = name = variable.Name + new string('\'', _names.Keys.Count(other => other.Name == variable.Name));
        }

        return name;
    }

    private InputException Refuse(int line, string reason) =>
        ScalarProgram.Refuse(_function.Location.File?.Path ?? _function.Module.Name, line, _function.SourceName, reason);
}
