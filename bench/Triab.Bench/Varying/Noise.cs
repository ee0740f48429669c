namespace Triab.Bench.Varying;

/// <summary>Puts unrelated statements among those of a function.</summary>
/// <remarks>
/// Noise reads and writes only names that start with <c>noise</c>, and its loops end. No guard leaves if the references are many and
/// the other data is zero, so every path of the source function is still there.
/// </remarks>
internal sealed class Noise(Draft draft, Random random, ISet<Change> changes)
{
    /// <summary>What a file needs before its first variant.</summary>
    public const string Declarations = """
        struct noise { int references, flags; unsigned uses, bytes; };
        extern unsigned noise_total;
        extern int noise_stopping;
        static unsigned noise_calls;
        void abort(void);
        void noise_log(unsigned value);
        void noise_update(struct noise *noise);
        int noise_poll(void);
        static unsigned noise_mix(unsigned value) { return value * 31 + 7; }
        static int noise_clamp(int value) { return value < 0 ? 0 : value > 9 ? 9 : value; }
        static void noise_tick(struct noise *noise) { noise->uses++; }
        static void noise_put(struct noise *noise) { if (--noise->references == 0) noise_calls++; }

        """;

    private const int FewestPieces = 2;
    private const int MostPieces = 8;

    private static readonly Variable[] Parameters =
        [.. Tokens.Read("struct noise *noise, int noise_limit").SplitAtCommas().SelectMany(Variable.DeclaredBy)];

    private static readonly Change[] Steps =
        [Change.LocalCounter, Change.GlobalCounter, Change.FieldCounter, Change.ReferenceCount, Change.UnknownCall, Change.DefinedCall];

    private static readonly Change[] Pieces =
        [.. Steps, Change.SymbolicLoop, Change.ConstantLoop, Change.NestedLoop, Change.Diamond, Change.Switch, Change.ReturningGuard];

    public void Insert()
    {
        bool storesResult = !draft.IsVoid && draft.Body is [.., { IsReturn: true }] && random.Next(3) == 0;
        if (storesResult)
        {
            // This makes room for noise after the last expression.
            draft.Body[^1] = draft.StoreResult(draft.Body[^1]);
            draft.Body.Add(Statement.Simple($"return {draft.Result.Name};"));
        }

        HashSet<Statement> freeToReturn = EarlyReturns.AllowedBefore(draft);
        Position[] positions = [.. draft.Positions().Where(IsReached)];
        Position[] outermost = [.. positions.Where(position => position.Owner is null)];
        for (int count = random.Next(FewestPieces, MostPieces + 1); count > 0; count--)
        {
            // Many inner positions are on the way out after an error, where noise is in nobody's way.
            Position position = Pick(random.Next(2) == 0 ? outermost : positions);
            Change kind = Pick(Pieces);
            List<Statement> piece = StatementParser.Parse(kind == Change.ReturningGuard ? Guard(position, freeToReturn) : Write(kind));
            foreach (Statement statement in Statement.Within(piece))
            {
                statement.IsNoise = true;
            }

            position.List.InsertRange(position.Next is null ? position.List.Count : position.List.IndexOf(position.Next), piece);
        }

        if (storesResult)
        {
            draft.DeclareResult();
        }

        DeclareWhatIsUsed();
    }

    private static bool IsReached(Position position) =>
        position.Index == 0 ? position.Owner?.Kind != StatementKind.Switch : !position.List[position.Index - 1].IsJump;

    private void DeclareWhatIsUsed()
    {
        if (draft.Mentions("noise_steps"))
        {
            draft.Body.Insert(0, Statement.Simple("unsigned noise_steps = 0;"));
        }

        foreach (Variable parameter in Parameters.Where(each => draft.Mentions(each.Name)))
        {
            draft.Parameters.Add(parameter with { HasValue = true });
            Statement.Edit(draft.Body, tokens => PassInRecursiveCalls(tokens, parameter.Name));
        }
    }

    private Token[] PassInRecursiveCalls(Token[] tokens, string argument)
    {
        for (int index = 0; index < tokens.Length; index++)
        {
            if (tokens[index].Text == draft.Name && tokens.IsCall(index))
            {
                int close = tokens.After(index + 1) - 1;
                tokens = [.. tokens[..close], .. Tokens.Read(close == index + 2 ? argument : $", {argument}"), .. tokens[close..]];
            }
        }

        return tokens;
    }

    /// <summary>Where a return could lose a block, the guard repeats the return that comes next, or else ends the program.</summary>
    private string Guard(Position position, HashSet<Statement> freeToReturn)
    {
        string? exit = position.Next switch
        {
            null => position.Owner is null && draft.IsVoid ? "return;" : null,
            _ when freeToReturn.Contains(position.Next) => EarlyReturns.Failure(draft),
            { IsReturn: true } => position.Next.Head.Text(),
            _ => null,
        };
        changes.Add(exit is null ? Change.AbortingGuard : Change.ReturningGuard);
        string test = Pick($"noise_limit == {Number()}", $"noise->flags & {Bit()}", "noise_stopping", "noise_poll() < 0");
        return $"if ({test}) {{ {(random.Next(2) == 0 ? Step() : "")} {exit ?? "abort();"} }}";
    }

    private string Write(Change kind)
    {
        changes.Add(kind);
        return kind switch
        {
            Change.SymbolicLoop when random.Next(4) == 0 => $"while (noise_poll() > 0) {Step()}",
            Change.SymbolicLoop => Loop("noise_row", "noise_limit", Step()),
            Change.ConstantLoop => Loop("noise_row", Pick("2", "3", "8", "16", "100", "1000"), Step()),
            Change.NestedLoop =>
                Loop("noise_row", Pick("noise_limit", "4"), Loop("noise_cell", Pick("noise_row", "noise_limit", "10"), Step())),
            Change.LocalCounter => Pick("noise_steps++;", $"noise_steps += {Number()};", "noise_steps--;"),
            Change.GlobalCounter => Pick("noise_calls++;", "noise_total++;", $"noise_total += {Number()};", "noise_total--;"),
            Change.FieldCounter => Pick("noise->uses++;", $"noise->bytes += {Number()};"),
            Change.ReferenceCount => Pick("noise->references--;", "if (--noise->references == 0) noise_log(0);", "noise_put(noise);"),
            Change.UnknownCall => Pick($"noise_log({Number()});", "noise_log(noise_steps);", "noise_update(noise);"),
            Change.DefinedCall =>
                Pick("noise_tick(noise);", "noise_steps = noise_mix(noise_steps);", "noise_total += noise_clamp(noise_limit);"),
            Change.Diamond => $"if ({Test()}) {{ {Step()} }} else {{ {Step()} }}",
            Change.Switch => $"switch ({Pick("noise_limit", "noise->flags", "noise_poll()")}) "
                + $"{{ case 0: {Step()} break; case 1: {Step()} case {Number() + 1}: {Step()} break; default: break; }}",
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
    }

    private static string Loop(string index, string bound, string body) => $"for (int {index} = 0; {index} < {bound}; {index}++) {body}";

    private string Step() => Write(Pick(Steps));

    private string Test() => Pick($"noise_limit > {Number()}", $"noise->flags & {Bit()}", "noise_steps % 2", "noise_total", "noise_poll()");

    private int Number() => random.Next(1, 20);

    private int Bit() => 1 << random.Next(8);

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
