using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>Gives the analysis of one function its view of the program, and notes every question that it asks.</summary>
internal sealed class Inquiry
{
    private readonly HashSet<Question> _asked = [];

    public Inquiry(CheckContext context, Function function, Func<Function, Summary?> summaryOf)
    {
        Unrecorded = summaryOf;
        Context = context with { Program = context.Program.Observed(Record) };
        Record(new Question(Topic.Body, function));
    }

    public CheckContext Context { get; }

    /// <summary>In the order in which they were first asked.</summary>
    public List<Question> Questions { get; } = [];

    /// <summary>Gives a summary without noting the question.</summary>
    public Func<Function, Summary?> Unrecorded { get; }

    public Summary? SummaryOf(Function callee)
    {
        Record(new Question(Topic.Summary, callee));
        return Unrecorded(callee);
    }

    private void Record(Question question)
    {
        if (_asked.Add(question))
        {
            Questions.Add(question);
        }
    }
}
