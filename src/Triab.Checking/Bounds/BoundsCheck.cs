using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>
/// Finds the overflows that the executor does not: those for some values of a path, in a later round of a loop, or of an array within a
/// block. Where only the function's inputs decide, the access goes into its summary. No path ends here.
/// </summary>
internal sealed class BoundsCheck
{
    private const int MostChecksPerSite = 12;
    private const int MostLeapsPerSite = 3;
    private const int DeepestReach = 5;

    private readonly Executor _executor;
    private readonly Action<State, Fault> _report;
    private readonly Obligations? _obligations;
    private readonly Admissions _admissions;
    private readonly Dictionary<Instruction, Site> _sites = [];
    private readonly Dictionary<Offset, Use?> _subscripts = [];

    /// <param name="obligations">Null on an exact path, which has no summary to make and no checks to spare.</param>
    public BoundsCheck(Executor executor, Function root, Action<State, Fault> report, Obligations? obligations)
    {
        (_executor, _report, _obligations) = (executor, report, obligations);
        (Arrays, Vetting) = (new DeclaredArrays(executor), new Vetting(executor));
        _admissions = new Admissions(executor, root, Vetting);
    }

    public DeclaredArrays Arrays { get; }

    public Vetting Vetting { get; }

    private TermFactory Terms => _executor.Terms;

    /// <summary>The access that a subscript of an array with a fixed length is for.</summary>
    public Use? UseOf(Offset subscript, Stride stride)
    {
        if (!_subscripts.TryGetValue(subscript, out Use? use))
        {
            _subscripts[subscript] = use =
                DeclaredArrays.HasFixedLength(subscript, stride) ? DeclaredArrays.UseOf(subscript, _executor.CurrentBlock) : null;
        }

        return use;
    }

    /// <summary>A subscript is checked before its access, as the path takes it to be within its array from then on.</summary>
    public void CheckSubscript(State state, Offset subscript, Stride stride, Term index, in Use use)
    {
        Address array = _executor.Memory.Resolve(state, _executor.ValueOf(state, subscript.Base));
        if (array.Base is null)
        {
            return;
        }

        MemoryObject block = _executor.Memory.ObjectAt(state, array.Base);
        Term size = Terms.Number(stride.Length * stride.Bytes);
        bool isWhole = array is { Index: null, Offset: 0 } && block.Size == size;
        var access = new Access(block with { Size = size }, Terms.Scale(index, stride.Bytes), Terms.Number(stride.Bytes), use)
        {
            IsInArray = !isWhole,
            Array = subscript.Base,
            IsTestedLater = index.Symbolic is not null && DeclaredArrays.IsTestedLater(subscript, stride, _executor.CurrentBlock),
        };
        Check(state, access, subscript, isSureSeen: isWhole);
    }

    /// <param name="isSureSeen">The executor has found that the access does not leave its block for all values.</param>
    public void CheckAccess(State state, Address address, Term bytes, in Use use, bool isSureSeen)
    {
        if (bytes is Number { Constant: 0 } || (use.At is not Call && IsPlain(use.Subject)))
        {
            return;
        }

        var whole = new Access(_executor.Memory.ObjectAt(state, address.Base!), _executor.Memory.OffsetOf(address), bytes, use);
        Access? member = Arrays.Narrow(state, whole);
        if (member is not null || whole.Block.Size is not null || address.Base is Variable { Role: VariableKind.Parameter }
            || whole.Offset.Constant < 0)
        {
            Check(state, member ?? whole, use.At is Call ? null : use.Subject, isSureSeen && member is null);
        }
    }

    /// <summary>Checks the accesses that a callee leaves to its callers.</summary>
    public void CheckCall(CallSite site, Summary summary)
    {
        var view = new Instantiation(_executor, site, summary);
        foreach ((Fault reach, Fact[] conditions) in summary.Reaches)
        {
            Use use = view.Within(reach.Site, reach.Value);
            if (SiteOf(site.Call).Checks >= MostChecksPerSite
                || (reach.Block!.Size is null && !MayBound(site.State, view.Map(reach.Value!), use)))
            {
                continue;
            }

            State state = site.State.Fork();
            if (!Array.TrueForAll(conditions, fact => _executor.Assume(state, view.ConditionOf(fact), site.Call)))
            {
                continue;
            }

            (Term offset, Term bytes) = (view.Map(reach.Offset!), view.Map(reach.Bytes!));
            if (reach.Block is { Size: Term size } block)
            {
                MemoryObject seen = block with { Base = view.Map(block.Base), Size = view.Map(size), Created = view.Lift(block.Created) };
                Check(state, new Access(seen, offset, bytes, use) { IsInArray = reach.IsInArray }, null, isSureSeen: false);
            }
            else if (_executor.Memory.Resolve(state, Terms.Add(view.Map(reach.Value!), offset)) is { Base: not null } address)
            {
                CheckAccess(state, address, bytes, use, isSureSeen: false);
            }
        }
    }

    // Most pointers lead into blocks of which neither this function nor its callers can know the size.
    private bool MayBound(State state, Term pointer, in Use use) => _executor.Memory.Resolve(state, pointer).Base is Term start
        && (start is Variable { Role: VariableKind.Parameter } || _executor.Memory.ObjectAt(state, start).Size is not null
            || use.Subject is Offset || _executor.Outside.Includes(Terms.Content(start, 0)));

    private Site SiteOf(Instruction access)
    {
        if (!_sites.TryGetValue(access, out Site? site))
        {
            _sites[access] = site = new Site { LeapsLeft = _obligations is null ? MostChecksPerSite : MostLeapsPerSite };
        }

        return site;
    }

    // A variable, a field of one or of what a plain pointer points at, or a subscript that has had its check.
    private bool IsPlain(Value? address)
    {
        while (address is Offset { SelectsField: true } field)
        {
            address = field.Base;
        }

        return address is StackSlot or SymbolAddress or Parameter or Load or Call
            || (address is Offset subscript && _subscripts.GetValueOrDefault(subscript) is not null);
    }

    /// <param name="address">What to follow into later rounds.</param>
    private void Check(State state, Access access, Value? address, bool isSureSeen)
    {
        if (LinkedProgram.IsSystemCode(_executor.Current.Function) || access.Block.Lifetime != Lifetime.Live)
        {
            return;
        }

        Site site = SiteOf(access.Use.At);
        bool isSymbolic = (access.Offset.Symbolic ?? access.Bytes.Symbolic ?? access.Block.Size?.Symbolic) is not null;
        if (isSymbolic ? ++site.Checks <= MostChecksPerSite || _obligations is null : !isSureSeen)
        {
            CheckNow(state, access, isSureSeen);
        }

        // A widened round has no state of its own at the header.
        BlockOrder order = _executor.Current.Layout.Order;
        bool isWorthIt = access.Block.Size is not null || _obligations?.WantsReach(access.Use) == true;
        if (address is not null && site.LeapsLeft > 0 && isWorthIt && !access.Offset.Sources.HasFlag(Sources.Forgotten)
            && LoopRunner.OwnEntry(state, order.LoopOf(_executor.CurrentBlock)) is LoopEntry entry)
        {
            site.Round ??= Round.Through(_executor.CurrentBlock, order);
            bool moves = site.Round is not null && CheckLastRound(state, access, address, site.Round, entry.State.Fork());
            site.LeapsLeft = moves ? site.LeapsLeft - 1 : 0;
        }
    }

    private void CheckNow(State state, Access access, bool isSureSeen)
    {
        foreach (Side side in (ReadOnlySpan<Side>)[Side.End, Side.Start])
        {
            if (HasEdge(access, side) && _admissions.Of(state, access, side) is Verdict verdict)
            {
                if (!(isSureSeen && verdict.Admission == Admission.Always && verdict.Condition == Terms.One) && state.Fork() is var faulty
                    && _executor.Assume(faulty, Terms.IsNonZero(access.Bytes), access.Use.At, stated: false))
                {
                    Report(faulty, access, verdict);
                }

                // One report is enough for the accesses that follow.
                Term fits = Terms.Less(access.Overshoot(Terms, side), Terms.One, signed: true);
                _executor.Assume(state, fits, access.Use.At, stated: false);
                return;
            }
        }

        if (_admissions.Furthest(state, access) is Access furthest && furthest.Block.Size is not { Symbolic: not null })
        {
            // What is assumed of that copy says nothing of the real one.
            CheckNow(state.Fork(), furthest, isSureSeen: false);
            return;
        }

        Require(state, access);
    }

    // Of a block whose size is not known, only a string's start is: the place from which its length was taken.
    private static bool HasEdge(Access access, Side side) => access.Block.Size is not null
        || (side == Side.Start && access.Offset.Symbolic is not null && access.Offset.Constant < 0
            && Evidence.LeavesOf(access.Offset).All(leaf => leaf is Content { Bytes: 0 } length && length.Address == access.Block.Base));

    /// <summary>False if the address does not move with the rounds.</summary>
    private bool CheckLastRound(State state, Access access, Value address, Round round, State header)
    {
        var trends = new Trends(_executor, round, header);
        bool staysInArray = access.Array is not Instruction array || !round.Instructions.Contains(array)
            || trends.Of(array) is Trend.Linear { Step: 0 };
        if (!staysInArray || trends.Of(address) is not Trend.Linear { Step: not 0 } moving
            || LastRound.Of(_executor, round, trends, header) is not LastRound last)
        {
            return false;
        }

        // Text bounds what is read from it, and what is written back into it.
        bool copiesText = last.Characters is not null && access.IsWrite
            && (last.Text is null || _executor.Memory.Resolve(state, last.Text).Base != access.Block.Base);

        // A loop that only the end of a stream stops has as many rounds of each kind as the user likes.
        bool isEndless = last is { Characters: not null, Text: null, Counts: [] };
        bool isSteady = (isEndless || !last.DependsOnData) && (last.Characters is null || copiesText);
        Side side = moving.Step > 0 ? Side.End : Side.Start;
        List<(Term Rounds, Value? Counter)> limits = copiesText ? [.. last.Counts, (last.Characters!, null)] : last.Counts;
        List<Access> ends = limits.ConvertAll(limit => access with { Offset = Terms.AddScaled(access.Offset, limit.Rounds, moving.Step) });
        State later = state.Fork();
        later.Doubts |= Doubts.Widened;
        if (access.Block.Size is null)
        {
            RequireOne(state, isSteady ? ends : []);
            return true;
        }

        List<Verdict?> verdicts = ends.ConvertAll(end => _admissions.Of(state, end, side));
        bool IsBorneOut(int index) => verdicts[index] is Verdict verdict && (verdict.IsOffByOne
            || (verdicts.Take(last.Counts.Count).All(other => other is not null) && !last.HasHiddenLimit
                && (isSteady || (access.IsWrite && limits[index].Counter is Value counter && counter == moving.Counter))));
        bool MayGetThere(Access end) =>
            _executor.Assume(later, Terms.Less(Terms.Zero, end.Overshoot(Terms, side), signed: true), access.Use.At)
            && new Limits(_executor.Solver, state, end.Overshoot(Terms, side), int.MaxValue).Most > 0;
        if (!ends.TrueForAll(MayGetThere))
        {
            return true;
        }

        int found = Enumerable.Range(0, ends.Count).FirstOrDefault(IsBorneOut, -1);
        if (found < 0)
        {
            RequireOne(state, isSteady ? ends : []);
        }
        else if (_executor.Assume(later, Terms.Less(Terms.Zero, limits[found].Rounds, signed: true), access.Use.At))
        {
            Verdict verdict = verdicts[found]!;
            Report(later, ends[found], verdict.Admission == Admission.Always ? verdict with { Admission = Admission.Loop } : verdict);
        }

        return true;
    }

    private void Report(State faulty, Access access, Verdict verdict)
    {
        if (_executor.Assume(faulty, verdict.Condition, access.Use.At))
        {
            // Input can arrive whatever the case in which a callee reads it.
            Event? receipt = verdict.Receipt is null ? null : verdict.Receipt with { IsSpeculative = false };
            _report(faulty, FaultOf(faulty, access) with { Admission = verdict.Admission, Origin = receipt });
        }
    }

    private Fault FaultOf(State state, Access access) => new(Rule.OutOfBounds, _executor.EventOf(state, access.Use), access.Block.Base)
    {
        Block = access.Block,
        Offset = access.Offset,
        Bytes = access.Bytes,
        IsInArray = access.IsInArray,
    };

    private void RequireOne(State state, List<Access> ends)
    {
        if (ends is [Access only])
        {
            Require(state, only);
        }
    }

    /// <summary>Leaves an access to the callers, if their arguments decide whether it fits.</summary>
    private void Require(State state, Access access)
    {
        bool hasKnownEnd = access.Block is { Size: Number } or { Size: null, Base: Variable { Role: VariableKind.Parameter } };
        if (_obligations is null || !hasKnownEnd || (access.Offset.Sources | access.Bytes.Sources) != Sources.Input
            || !_obligations.WantsReach(access.Use) || access.Use.Inner?.Chain.Count() >= DeepestReach)
        {
            return;
        }

        Term end = Terms.Subtract(Terms.Add(access.Offset, access.Bytes), access.Block.Size ?? Terms.Zero);
        if (access.Block.Size is not null && _executor.Solver.ValuesOfMultiple(state.Condition, end).Max <= 0
            && _executor.Solver.ValuesOf(state.Condition, access.Offset).Min >= 0)
        {
            return;
        }

        HashSet<Term> leaves = Evidence.LeavesOf(end);
        List<Fact> conditions = state.Condition.Stated().FindAll(fact =>
            fact.Subject is Variable { Role: VariableKind.Parameter } || Evidence.LeavesOf(fact.Subject).Overlaps(leaves));
        Side side = access.Block.Size is null && HasEdge(access, Side.Start) ? Side.Start : Side.End;
        bool staysInString = side == Side.End && end is { Symbolic: Content { Bytes: 0 } length, Constant: <= 1 }
            && length.Address.Symbolic == access.Block.Base;
        if (!staysInString && leaves.All(Obligations.IsNearInput) && conditions.TrueForAll(fact => fact.Subject.Sources == Sources.Input)
            && !leaves.Any(leaf => leaf is Content { Bytes: 0 } && Vetting.HasExamined(state, leaf, side)))
        {
            _obligations.AddReach(FaultOf(state, access), conditions);
        }
    }

    private sealed class Site
    {
        public int Checks { get; set; }

        public int LeapsLeft { get; set; }

        public Round? Round { get; set; }
    }
}
