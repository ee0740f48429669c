namespace Triab.Bench;

/// <summary>The labels of one fault, and today's findings of it.</summary>
internal sealed record Cause(IReadOnlyList<Label> Labels)
{
    public List<Warning> Findings { get; } = [];

    public Label First => Labels[0];

    public bool IsReported => Findings.Count > 0;

    public bool HasMoved => IsReported && !Findings.Any(finding => Labels.Any(label => label.Place == finding.Place));
}

/// <summary>Pairs one project's findings with its labels. A finding belongs to one cause at most.</summary>
internal sealed record LabelMatching(IReadOnlyList<Cause> Causes, IReadOnlyList<Warning> Unlabelled)
{
    public static LabelMatching Of(IEnumerable<Label> labels, IEnumerable<Warning> findings)
    {
        Cause[] causes =
        [
            .. labels.GroupBy(label => (label.Verdict, Warning.KindOf(label.Rule), label.Origin ?? label.Place))
                .Select(group => new Cause([.. group])),
        ];
        List<Warning> left = [.. findings];
        void Assign(Func<Cause, Label, Warning, bool> fits)
        {
            foreach (Warning finding in left.ToArray())
            {
                // Where several fit, the nearest is taken.
                Cause? cause = causes.Where(cause => cause.Labels.Any(label => finding.IsOfKind(label.Rule) && fits(cause, label, finding)))
                    .MinBy(cause => Math.Abs(cause.First.Place.Line - finding.Place.Line));
                if (cause is not null)
                {
                    cause.Findings.Add(finding);
                    left.Remove(finding);
                }
            }
        }

        // A finding may move along its path. The looser rules give a cause one finding only, so that they hide no new one.
        Assign((_, label, finding) => finding.Place == label.Place);
        Assign((cause, label, finding) => !cause.IsReported && finding.Trace.Append(finding.Place).Any(place => place == label.Origin));
        Assign((cause, label, finding) =>
            !cause.IsReported && label.Origin is null && finding.Place.File == label.Place.File && finding.Function == label.Function);
        return new LabelMatching(causes, left);
    }
}
