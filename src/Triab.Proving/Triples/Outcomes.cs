using Triab.Logic.Outcomes;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

/// <summary>A postcondition of the logic.</summary>
internal abstract class Outcomes : IOutcomes<Outcomes>
{
    /// <summary>More outcomes than this are of no use to a reader, and become ⊤.</summary>
    private const int MostLeaves = 200;

    /// <summary>⊤: any outcomes, or none.</summary>
    public static Outcomes Top { get; } = new Single(null);

    public abstract bool IsVoid { get; }

    public abstract int Leaves { get; }

    /// <summary>True if it says anything besides ⊤.</summary>
    public abstract bool IsInformative { get; }

    public static Outcomes Of(Ending ending) => new Single(ending);

    public static Outcomes All(IReadOnlyList<(Rational? Weight, Outcomes Side)> sides) =>
        sides is [var only] && (only.Weight ?? Rational.One) == Rational.One ? only.Side : Limited(new Several(sides, allHappen: true));

    public static Outcomes Some(IReadOnlyList<Outcomes> sides) =>
        Limited(new Several([.. sides.Select(side => ((Rational?)null, side))], allHappen: false));

    public abstract Outcomes Framed(Demand[] frame);

    private static Outcomes Limited(Several outcomes) => outcomes.Leaves > MostLeaves ? Top : outcomes;

    /// <param name="ending">Null for ⊤.</param>
    internal sealed class Single(Ending? ending) : Outcomes
    {
        public Ending? Ending => ending;

        /// <summary>The part of the precondition that only other outcomes need.</summary>
        public Demand[] Frame { get; private init; } = [];

        public override bool IsVoid => ending?.Kind == EndKind.Blocked;

        public override int Leaves => 1;

        public override bool IsInformative => ending is { Kind: not EndKind.Unknown };

        public override Outcomes Framed(Demand[] frame) => frame.Length == 0 ? this : new Single(ending) { Frame = [.. Frame, .. frame] };
    }

    /// <param name="allHappen">True for ⊕, and false for ∨.</param>
    internal sealed class Several(IReadOnlyList<(Rational? Weight, Outcomes Side)> sides, bool allHappen) : Outcomes
    {
        public IReadOnlyList<(Rational? Weight, Outcomes Side)> Sides { get; } = sides;

        public bool AllHappen => allHappen;

        public override bool IsVoid { get; } = sides.All(each => each.Side.IsVoid);

        public override int Leaves { get; } = sides.Sum(each => each.Side.Leaves);

        public override bool IsInformative { get; } = sides.Any(each => each.Side is { IsInformative: true, IsVoid: false });

        public override Outcomes Framed(Demand[] frame) =>
            frame.Length == 0 ? this : new Several([.. Sides.Select(each => (each.Weight, each.Side.Framed(frame)))], allHappen);
    }
}
