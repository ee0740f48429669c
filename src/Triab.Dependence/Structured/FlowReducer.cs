namespace Triab.Dependence.Structured;

/// <summary>Some statements, and where control goes after them: nowhere, on, or two ways by a condition.</summary>
internal sealed class FlowNode(int line)
{
    public List<Statement> Statements { get; } = [];

    public Expression? Condition { get; set; }

    /// <summary>The first is taken if the condition holds.</summary>
    public FlowNode[] Next { get; set; } = [];

    public int Line { get; set; } = line;
}

/// <summary>Folds a flow graph into <c>if</c> and <c>while</c> statements, one pattern at a time.</summary>
/// <param name="isTemporary">
/// Tells the variables that only carry the value of <c>&amp;&amp;</c>, <c>||</c> or <c>?:</c> to its one use.
/// </param>
internal sealed class FlowReducer(Predicate<string> isTemporary)
{
    private const int MaxStatements = 20_000;

    private readonly Dictionary<FlowNode, int> _entries = [];

    /// <summary>Leaves everything in the entry node. Returns a node at which that failed, or null.</summary>
    public FlowNode? Reduce(FlowNode entry)
    {
        while (true)
        {
            List<FlowNode> nodes = CountEntries(entry);
            bool changed = false;
            foreach (FlowNode node in Enumerable.Reverse(nodes))
            {
                while (_entries[node] > 0 && (TryAppend(node) || TryJoinConditions(node) || TryLoop(node) || TryIf(node)))
                {
                    changed = true;
                }
            }

            if (!changed)
            {
                return nodes.Count == 1 && entry.Next is [] ? null : nodes.FindLast(node => node.Condition is not null) ?? entry;
            }
        }
    }

    private static Expression Substitute(Expression expression, string name, Expression value) => expression switch
    {
        Variable variable when variable.Name == name => value,
        Operation operation => operation with { Operands = Array.ConvertAll(operation.Operands, each => Substitute(each, name, value)) },
        Conditional(var test, var whenTrue, var whenFalse) =>
            new Conditional(Substitute(test, name, value), Substitute(whenTrue, name, value), Substitute(whenFalse, name, value)),
        _ => expression,
    };

    private static Statement Duplicate(Statement statement) => statement switch
    {
        IfStatement each => new IfStatement(each.Expression, each.Then.ConvertAll(Duplicate), each.Else.ConvertAll(Duplicate), each.Line),
        WhileStatement each => new WhileStatement(each.Expression, each.Body.ConvertAll(Duplicate), each.Line),
        _ => new Assignment(((Assignment)statement).Target, statement.Expression, statement.Line),
    };

    private List<FlowNode> CountEntries(FlowNode entry)
    {
        _entries.Clear();
        _entries[entry] = 1;
        List<FlowNode> nodes = [entry];
        for (int index = 0; index < nodes.Count; index++)
        {
            foreach (FlowNode next in nodes[index].Next)
            {
                _entries[next] = _entries.GetValueOrDefault(next) + 1;
                nodes.AddRange(_entries[next] == 1 ? [next] : []);
            }
        }

        return nodes;
    }

    /// <summary>Gives a node new successors, in place of its own and those of the nodes that it absorbed.</summary>
    private bool Relink(FlowNode node, Expression? condition, FlowNode[] next, params FlowNode[] absorbed)
    {
        foreach (FlowNode target in absorbed.Append(node).SelectMany(each => each.Next))
        {
            _entries[target]--;
        }

        Array.ForEach(next, target => _entries[target]++);
        (node.Condition, node.Next) = (condition, next);
        return true;
    }

    private bool TryAppend(FlowNode node)
    {
        if (node.Next is not [var next] || next == node || _entries[next] != 1)
        {
            return false;
        }

        node.Statements.AddRange(next.Statements);
        node.Line = next.Line;
        Relink(node, next.Condition, next.Next, next);
        InlineTemporaries(node);
        return true;
    }

    private void InlineTemporaries(FlowNode node)
    {
        List<Statement> statements = node.Statements;
        for (int index = statements.Count - 1; index >= 0; index--)
        {
            if (statements[index] is not Assignment temporary || !isTemporary(temporary.Target))
            {
                continue;
            }

            Statement? user = statements.ElementAtOrDefault(index + 1);
            Expression? use = user is null ? node.Condition : user is WhileStatement ? null : user.Expression;
            if (use?.Variables().Contains(temporary.Target) != true)
            {
                continue;
            }

            Expression inlined = Substitute(use, temporary.Target, temporary.Expression);
            statements.RemoveAt(index);
            if (user is null)
            {
                node.Condition = inlined;
            }
            else
            {
                statements[index] = user is IfStatement test
                    ? new IfStatement(inlined, test.Then, test.Else, test.Line)
                    : new Assignment(((Assignment)user).Target, inlined, user.Line);
            }
        }
    }

    private bool TryJoinConditions(FlowNode node)
    {
        for (int side = 0; side < 2 && node.Condition is { } first; side++)
        {
            (FlowNode inner, FlowNode shared) = (node.Next[side], node.Next[1 - side]);
            if (inner != node && _entries[inner] == 1 && inner is { Statements: [], Condition: { } second } && inner.Next.Contains(shared))
            {
                Expression reaches = side == 0 ? first : Expression.Not(first);
                Expression joined = inner.Next[1] == shared
                    ? new Conditional(reaches, second, Expression.Zero)
                    : new Conditional(side == 0 ? Expression.Not(first) : first, Expression.One, second);
                return Relink(node, joined, inner.Next, inner);
            }
        }

        return false;
    }

    /// <summary>What runs before the test runs once ahead of the loop, and again at the end of its body.</summary>
    private bool TryLoop(FlowNode node)
    {
        for (int side = 0; side < 2 && node.Condition is { } condition; side++)
        {
            FlowNode body = node.Next[side];
            bool isLoop = body == node || (_entries[body] == 1 && body.Next is [var back] && back == node);
            if (isLoop && _entries[node] == 2 && node.Statements.Sum(each => each.Descendants.Count()) < MaxStatements)
            {
                List<Statement> statements = [.. body == node ? [] : body.Statements, .. node.Statements.Select(Duplicate)];
                node.Statements.Add(new WhileStatement(side == 0 ? condition : Expression.Not(condition), statements, node.Line));
                return Relink(node, null, [node.Next[1 - side]], body == node ? [] : [body]);
            }
        }

        return false;
    }

    private bool TryIf(FlowNode node)
    {
        if (node is not { Condition: { } condition, Next: [var then, var otherwise] })
        {
            return false;
        }

        FlowNode[] arms = [.. node.Next.Where(arm => arm != node && _entries[arm] == 1 && arm.Condition is null)];
        FlowNode[] After(FlowNode arm) => arms.Contains(arm) ? arm.Next : [arm];
        List<Statement> Inside(FlowNode arm) => arms.Contains(arm) ? arm.Statements : [];
        if (!After(then).SequenceEqual(After(otherwise)))
        {
            return false;
        }

        node.Statements.Add(Inside(then) is [Assignment one] && Inside(otherwise) is [Assignment other] && one.Target == other.Target
            && isTemporary(one.Target)
            ? new Assignment(one.Target, new Conditional(condition, one.Expression, other.Expression), node.Line)
            : new IfStatement(condition, Inside(then), Inside(otherwise), node.Line));
        return Relink(node, null, After(then), arms);
    }
}
