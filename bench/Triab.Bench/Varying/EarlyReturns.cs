namespace Triab.Bench.Varying;

/// <summary>Decides where one more return adds no fault: where the function has acquired nothing, and left nothing half done.</summary>
internal static class EarlyReturns
{
    public static HashSet<Statement> AllowedBefore(Draft draft)
    {
        // With a goto, a loop or a recursion, a statement further down may already have run.
        if (draft.Statements.Any(statement => statement.Head.At(0) == "goto") || draft.Mentions(draft.Name))
        {
            return [];
        }

        HashSet<Statement> allowed = [];
        foreach (Position position in draft.Positions())
        {
            if (position.Next is not Statement next)
            {
                continue;
            }

            if (!position.IsInLoop)
            {
                allowed.Add(next);
            }

            if (!next.IsReturn && !LeavesNothingToDo(draft, next, position.Scope))
            {
                break;
            }
        }

        return allowed;
    }

    public static string Failure(Draft draft) => draft.Result switch
    {
        _ when draft.IsVoid => "return;",
        { IsScalar: true } => draft.Result.Declarator.Has("*") ? "return 0;" : "return -1;",
        _ => $"return ({draft.Result.Declare("").TrimEnd()}){{0}};",
    };

    /// <summary>It sets only variables of the function, and calls nothing, unless to free a parameter that points to plain bytes.</summary>
    private static bool LeavesNothingToDo(Draft draft, Statement statement, Variable[] scope)
    {
        Token[] tokens = statement.OwnTokens;
        if (draft.OwnParameters.Any(parameter => parameter.PointsToBytes && tokens.Text() == $"free({parameter.Name});"))
        {
            return true;
        }

        Variable[] declared = statement.Declared;
        bool SetsVariable(int index) => scope.Concat(declared).Any(variable => variable.Name == tokens.At(index - 1))
            && tokens.IsName(index - 1) && tokens.At(index - 2) != "*";
        bool Initialises(int index) => statement.Kind == StatementKind.Simple && declared.Length > 0 && tokens[index].Text == "=";
        return !draft.UsesMacro(tokens) && Enumerable.Range(0, tokens.Length).All(index =>
            !tokens.IsCall(index) && (!tokens[index].IsAssignment || Initialises(index) || SetsVariable(index)));
    }
}
