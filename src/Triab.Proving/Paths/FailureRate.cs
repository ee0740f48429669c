using Triab.Logic.Outcomes;

namespace Triab.Proving.Paths;

/// <summary>How often a call of a function fails, each call on its own.</summary>
/// <param name="Result">What a call that fails returns. Otherwise null for a pointer, false for a <c>bool</c>, and else -1.</param>
public sealed record FailureRate(Rational Probability, long? Result = null);
