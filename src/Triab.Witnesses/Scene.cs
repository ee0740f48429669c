using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>A block that the witness allocates, or a symbol, and the pointers into it.</summary>
internal sealed class Region(long origin)
{
    /// <summary>The address of the symbol, or of the first pointer, in the path's values.</summary>
    public long Origin { get; } = origin;

    /// <summary>A global, a function, or (for a block that the program itself makes) neither.</summary>
    public Variable? Owner { get; init; }

    public List<Term> Pointers { get; } = [];

    /// <summary>The bytes that the path needs, counted from the origin.</summary>
    public long Low { get; set; }

    public long High { get; set; }
}

/// <summary>The world in which a path runs, with a concrete value for everything that the witness sets.</summary>
internal sealed class Scene
{
    private const long LargestRegion = 4 * WitnessPolicy.LargestBlock;
    private const long CloseSpacing = 512;
    private const long WideSpacing = 32 * 1024;

    private readonly Valuation _values;
    private readonly HashSet<Term> _leaves;
    private readonly Dictionary<Term, Region> _regionOf = [];

    private Scene(ValueChooser chooser, Dictionary<Term, long> values, Control control, State state)
    {
        _values = new Valuation(values);
        _leaves = [.. chooser.Leaves];
        Trail = Trail.Of(state);
        Calls = [.. Trail.Calls.Reverse()];
        Throws = state.Exception is not null;
        HashSet<Term?> sources =
            [.. Calls.SelectMany(call => call.Outputs).Where(each => each.Cell.IsSpan).Select(each => each.Cell.Value.Symbolic)];
        foreach (Term leaf in chooser.Leaves.Where(leaf => !sources.Contains(leaf) && !Trail.Targets.ContainsKey(leaf)))
        {
            if ((leaf is Variable { IsAddress: true } && !Ledger.IsDescriptor(leaf))
                || (chooser.IsPointer(leaf) && control.Sets(leaf) && IsAddress(this[leaf])))
            {
                Place(leaf);
            }
        }

        foreach (Access access in chooser.Accesses)
        {
            if (_regionOf.TryGetValue(access.Base, out Region? region))
            {
                long start = this[access.Base] + this[access.Offset] - region.Origin;
                (region.Low, region.High) = (Math.Min(region.Low, start), Math.Max(region.High, start + this[access.Bytes]));
            }
            else if (control.Sets(access.Base) && !sources.Contains(access.Base))
            {
                Flaws++;
            }
        }

        Contents = [.. chooser.Leaves.OfType<Content>().Where(control.Sets).OrderBy(content => (content.Bytes != 0, content.Id))];
        Flaws += CountClashes() + Regions.Count(region => region.High - region.Low > LargestRegion);
        Flaws += Regions.Count(region => region.Owner is { Meaning: not Symbol } && region.Pointers.Count > 0);
        Flaws += chooser.Freed.Count(each => RegionOf(each.Key) is Region region
            && (region.Owner is not null || this[each.Key] + each.Value != region.Origin + region.Low));
        Flaws += HoldsWhereverBlocksLie(chooser.Conditions, values) ? 0 : 1;
    }

    public Trail Trail { get; }

    /// <summary>Oldest first.</summary>
    public List<OutsideCall> Calls { get; }

    public List<Region> Regions { get; } = [];

    /// <summary>What memory must hold. The lengths of strings come first, as single letters overwrite their filling.</summary>
    public List<Content> Contents { get; }

    public bool Throws { get; }

    /// <summary>The needs that no real memory meets, such as two values in one byte.</summary>
    public int Flaws { get; }

    public long this[Term term] => _values.Evaluate(term);

    /// <summary>Null if no values were found for the path.</summary>
    public static Scene? Of(Executor executor, Control control, State state, Term[] inputs)
    {
        var chooser = new ValueChooser(executor, state, inputs);
        Scene? best = null;
        foreach (long spacing in (long[])[CloseSpacing, 0, WideSpacing])
        {
            if (best is not { Flaws: 0 } && chooser.Choose(spacing) is Dictionary<Term, long> values
                && new Scene(chooser, values, control, state) is var scene && (best is null || scene.Flaws < best.Flaws))
            {
                best = scene;
            }
        }

        return best;
    }

    /// <inheritdoc cref="ValueChooser.FirstUnmet"/>
    public static Decision FirstUnmet(Executor executor, State state, Term[] inputs) =>
        new ValueChooser(executor, state, inputs).FirstUnmet(CloseSpacing);

    /// <summary>True if the path needs a value for some part of the term.</summary>
    public bool DependsOn(Term term)
    {
        List<Term> leaves = [];
        term.CollectLeaves(leaves);
        return leaves.Exists(leaf => _leaves.Contains(leaf) && !Calls.Exists(call => call.Result == leaf));
    }

    /// <summary>Null for a number, a null pointer, or a function pointer that the path calls.</summary>
    public Region? RegionOf(Term leaf) => _regionOf.GetValueOrDefault(leaf);

    private static bool IsAddress(long value) => value is >= TermFactory.LowestAddress and < 1L << 47;

    private void Place(Term leaf)
    {
        var owner = leaf is Variable { IsAddress: true } address ? address : null;
        Region? region = owner is null ? Regions.Find(each => Math.Abs(each.Origin - this[leaf]) <= LargestRegion) : null;
        if (region is null)
        {
            Regions.Add(region = new Region(this[leaf]) { Owner = owner });
        }

        _regionOf[leaf] = region;
        if (owner is null)
        {
            region.Pointers.Add(leaf);
            (region.Low, region.High) =
                (Math.Min(region.Low, this[leaf] - region.Origin), Math.Max(region.High, this[leaf] - region.Origin));
        }
    }

    /// <summary>A run chooses the addresses of the blocks. This tries them in the opposite order.</summary>
    private bool HoldsWhereverBlocksLie(List<Term> conditions, Dictionary<Term, long> values)
    {
        const long Top = 1L << 46;
        Dictionary<Term, long> moved = new(values);
        foreach ((Term leaf, Region region) in _regionOf)
        {
            moved[leaf] += Top - (2 * (region.Origin >> ValueChooser.BlockShift << ValueChooser.BlockShift));
        }

        var valuation = new Valuation(moved);
        return conditions.TrueForAll(condition => valuation.Evaluate(condition) != 0);
    }

    private int CountClashes()
    {
        Dictionary<long, byte> image = [];
        int clashes = 0;
        foreach (Content content in Contents)
        {
            (long address, long value) = (this[content.Address], this[content]);
            for (int index = 0; index < Math.Max(content.Bytes, 1); index++)
            {
                (long at, byte part) = content.Bytes == 0 ? (address + value, (byte)0) : (address + index, (byte)(value >> (8 * index)));
                clashes += image.TryAdd(at, part) || image[at] == part ? 0 : 1;
            }
        }

        return clashes;
    }
}
