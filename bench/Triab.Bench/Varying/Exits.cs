namespace Triab.Bench.Varying;

/// <summary>Respells early returns. Each method says whether the function had one that it could change.</summary>
internal static class Exits
{
    /// <summary><c>if (a) return; rest</c> becomes <c>if (a) return; else { rest }</c>.</summary>
    public static bool TryElse(Draft draft)
    {
        bool changed = false;

        // From the end, so that the positions still to come keep their lists and indexes.
        foreach (Position position in Enumerable.Reverse(draft.Positions()))
        {
            int rest = position.Index + 1;
            if (position.Next is { Kind: StatementKind.If, Body: [.., { IsReturn: true }], Else: null } test
                && rest < position.List.Count && position.Owner?.Kind != StatementKind.Switch)
            {
                test.Else = position.List[rest..];
                position.List.RemoveRange(rest, test.Else.Count);
                changed = true;
            }
        }

        return changed;
    }

    /// <summary>Every return becomes a jump to one return at the end.</summary>
    public static bool TryGoto(Draft draft)
    {
        Position[] returns = [.. draft.Positions().Where(position => position.Next is { IsReturn: true })];
        bool IsLast(Position position) => position.Next == draft.Body[^1];
        if (returns.All(IsLast) || draft.Variables.Any(variable => variable.ForbidsJumps))
        {
            return false;
        }

        string stored = $"return {draft.Result.Name};";
        foreach (Position position in Enumerable.Reverse(returns))
        {
            Statement exit = position.List[position.Index];
            List<Statement> replacement = [];
            if (exit.Head.Length > 2 && exit.Head.Text() != stored)
            {
                replacement.Add(draft.IsVoid ? new Statement(StatementKind.Simple, exit.Head[1..]) : draft.StoreResult(exit));
            }

            if (!IsLast(position))
            {
                replacement.Add(Statement.Simple("goto noise_done;"));
            }

            position.List.RemoveAt(position.Index);
            position.List.InsertRange(position.Index, replacement);
        }

        draft.Body.AddRange(StatementParser.Parse($"noise_done: {(draft.IsVoid ? "return;" : stored)}"));
        if (!draft.IsVoid)
        {
            draft.DeclareResult();
        }

        return true;
    }
}
