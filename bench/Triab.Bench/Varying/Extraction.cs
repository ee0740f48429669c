namespace Triab.Bench.Varying;

/// <summary>Moves up to three statements in a row into a static helper.</summary>
internal static class Extraction
{
    public const string HelperName = "noise_helper";

    private const int LongestRun = 3;

    /// <returns>False if no statement of the source function can be moved.</returns>
    public static bool TryExtract(Draft draft, Random random)
    {
        List<(Position Start, List<Statement> Run)> runs = [];
        foreach (Position position in draft.Positions())
        {
            List<Statement> run = [];
            IEnumerable<Statement> following = position.List.Skip(position.Index).Take(LongestRun);
            foreach (Statement statement in following.TakeWhile(each => CanMove(draft, each, position)))
            {
                run = [.. run, statement];
                if (run.Exists(each => !each.IsNoise && Used([each], position).Any(variable => variable.Name != draft.Result.Name)))
                {
                    runs.Add((position, run));
                }

                if (statement.IsReturn)
                {
                    break;
                }
            }
        }

        if (runs.Count == 0)
        {
            return false;
        }

        (Position start, List<Statement> chosen) = runs[random.Next(runs.Count)];
        Move(draft, start, chosen);
        return true;
    }

    private static void Move(Draft draft, Position start, List<Statement> run)
    {
        Variable[] used = [.. Used(run, start)];
        Variable[] byAddress = [.. used.Where(variable => !CanCopy(draft, variable, run))];
        IEnumerable<string> parameters = used.Select(each => each.Declare(byAddress.Contains(each) ? $"*{each.Name}" : each.Name));
        IEnumerable<string> arguments = used.Select(each => byAddress.Contains(each) ? $"&{each.Name}" : each.Name);
        string declarator = $"{HelperName}({string.Join(", ", parameters)})";
        string call = $"{HelperName}({string.Join(", ", arguments)});";
        bool returns = run[^1].IsReturn;

        Dictionary<string, string> throughPointer = byAddress.ToDictionary(each => each.Name, each => $"(*{each.Name})");
        Statement.Edit(run, tokens => Tokens.Read(tokens.Renamed(throughPointer).Text()));
        draft.Helper = ($"static {(returns ? draft.Result.Declare(declarator) : $"void {declarator}")}", run);
        start.List.RemoveRange(start.Index, run.Count);
        start.List.Insert(start.Index, Statement.Simple(returns ? $"return {call}" : call));
    }

    private static IEnumerable<Variable> Used(IEnumerable<Statement> run, Position position)
    {
        HashSet<string> names = [.. Statement.Within(run).SelectMany(statement => statement.OwnTokens.Names())];
        return position.Scope.Where(variable => names.Contains(variable.Name));
    }

    private static bool CanMove(Draft draft, Statement statement, Position position)
    {
        if (statement.Kind == StatementKind.Label || (statement.Kind == StatementKind.Simple && statement.Declared.Length > 0))
        {
            return false;
        }

        bool StaysInside(Statement inner) => inner.Head.At(0) switch
        {
            "return" => inner == statement && !draft.IsVoid,
            "break" => statement.Kind is StatementKind.Loop or StatementKind.Switch,
            "continue" => statement.Kind == StatementKind.Loop,
            "case" or "default" => statement.Kind == StatementKind.Switch,
            "goto" => false,
            _ => inner.Kind != StatementKind.Label,
        };
        Statement[] all = [.. Statement.Within([statement])];
        Variable[] used = [.. Used([statement], position)];
        bool hasNameTwice = used.Concat(all.SelectMany(inner => inner.Declared).DistinctBy(variable => variable.Name))
            .CountBy(variable => variable.Name).Any(name => name.Value > 1);
        return !hasNameTwice && !used.Any(variable => variable.ForbidsJumps) && all.All(inner =>
            StaysInside(inner) && !TestsParameter(draft, inner) && !draft.UsesMacro(inner.OwnTokens)
            && !inner.OwnTokens.Has(draft.Name, "asm", "__asm__", "alloca"));
    }

    // A function's own test of its input shows that the input can be so. The same test in a callee may be mere caution.
    private static bool TestsParameter(Draft draft, Statement statement) =>
        (statement.Kind != StatementKind.Simple || statement.Head.Has("?", "&&", "||"))
        && statement.OwnTokens.Names().Intersect(draft.OwnParameters.Select(parameter => parameter.Name)).Any();

    /// <summary>A copy must not read an unset variable, nor miss a write.</summary>
    private static bool CanCopy(Draft draft, Variable variable, List<Statement> run)
    {
        bool IsUsed(IEnumerable<Statement> statements, Func<Token[], int, bool> how) => statements.Select(each => each.OwnTokens)
            .Any(tokens => tokens.Where((token, index) => token.Text == variable.Name && tokens.IsName(index) && how(tokens, index)).Any());
        static bool IsAddressed(Token[] tokens, int index) => tokens.At(index - 1) == "&" && tokens.At(index + 1) != "->";
        return variable is { IsScalar: true, HasValue: true } && !variable.Specifiers.Has("static")
            && !IsUsed(draft.Statements, IsAddressed) && !IsUsed(Statement.Within(run), IsSet);
    }

    private static bool IsSet(Token[] tokens, int index)
    {
        if (tokens.At(index + 1) is "->" or "[")
        {
            return false;
        }

        bool isStepped = tokens.At(index - 1) is "++" or "--" || tokens.At(index + 1) is "++" or "--";
        return isStepped || (index + 1 < tokens.Length && tokens[index + 1].IsAssignment && tokens.At(index - 1) != "*");
    }
}
