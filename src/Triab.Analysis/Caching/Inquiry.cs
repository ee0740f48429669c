using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>Gives the analysis of one function its view of the program, and notes every question that it asks.</summary>
internal sealed class Inquiry
{
    private readonly HashSet<Question> _asked = [];
    private readonly Func<Function, LiveResult?> _resultOf;

    /// <param name="isRecorded">False for a run that saves nothing.</param>
    public Inquiry(CheckContext context, Function function, Func<Function, LiveResult?> resultOf, bool isRecorded)
    {
        _resultOf = resultOf;
        Context = isRecorded ? context with { Program = context.Program.Observed(Record) } : context;
        Record(new Question(Topic.Body, function));
    }

    public CheckContext Context { get; }

    /// <summary>In the order in which they were first asked.</summary>
    public List<Question> Questions { get; } = [];

    public Summary? SummaryOf(Function callee)
    {
        Record(new Question(Topic.Summary, callee));
        return _resultOf(callee)?.Result.Summary;
    }

    /// <summary>The functions whose instructions the analysis can have met.</summary>
    public List<Function> InSight() =>
    [
        .. Questions.SelectMany(question => question switch
        {
            { Topic: Topic.Body, Symbol: Function executed } => [executed],
            { Topic: Topic.Summary, Symbol: Function callee } => _resultOf(callee)?.Owners ?? [],
            _ => [],
        }).Distinct(),
    ];

    private void Record(Question question)
    {
        if (_asked.Add(question))
        {
            Questions.Add(question);
        }
    }
}
