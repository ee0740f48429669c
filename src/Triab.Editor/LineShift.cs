using Triab.Reports;

namespace Triab.Editor;

/// <summary>Where the lines of an older text are in a newer one, taking all the edits for one. Lines count from 1.</summary>
internal sealed class LineShift
{
    private readonly int _sameAtStart;
    private readonly int _lastChanged;
    private readonly int _growth;

    public LineShift(SourceText before, SourceText after)
    {
        int shorter = Math.Min(before.LineCount, after.LineCount);
        _growth = after.LineCount - before.LineCount;
        _sameAtStart = Enumerable.Range(1, shorter).TakeWhile(line => before.Line(line) == after.Line(line)).Count();
        _lastChanged = before.LineCount - Enumerable.Range(0, shorter - _sameAtStart)
            .TakeWhile(back => before.Line(before.LineCount - back) == after.Line(after.LineCount - back)).Count();
    }

    public int Of(int line) => line <= _sameAtStart ? line
        : line > _lastChanged ? line + _growth
        : Math.Max(1, Math.Min(line, _lastChanged + _growth));
}
