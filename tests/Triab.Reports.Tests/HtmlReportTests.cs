using Microsoft.Playwright;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Tests;
using static Microsoft.Playwright.Assertions;

namespace Triab.Reports.Tests;

/// <summary>The system's Chromium, or the browser that TRIAB_CHROMIUM names.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright _playwright;

    public IBrowser Browser { get; private set; }

    public async Task InitializeAsync()
    {
        string program = Environment.GetEnvironmentVariable("TRIAB_CHROMIUM")
            ?? Environment.GetEnvironmentVariable("PATH").Split(':').Select(each => Path.Combine(each, "chromium")).First(File.Exists);
        _playwright = await Playwright.CreateAsync();
        Browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = ["--disable-quic"] });
        SetDefaultExpectTimeout(30_000);
    }

    public async Task DisposeAsync()
    {
        await Browser.CloseAsync();
        _playwright.Dispose();
    }
}

public sealed class HtmlReportTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly List<string> _complaints = [];

    public void Dispose()
    {
        _scratch.Dispose();
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task KeysStepThroughATraceAcrossFiles()
    {
        IPage page = await Open(Project.Sample().Build());
        await Expect(page.Locator("#file")).ToHaveTextAsync("src/queue.c");
        await Expect(page.Locator("mark")).ToHaveTextAsync("drop");
        await page.Keyboard.PressAsync("ArrowRight");
        await Expect(page.Locator("#file")).ToHaveTextAsync("src/list.c");
        await Expect(page.Locator(".note.current")).ToHaveTextAsync("2freed here");

        await page.Keyboard.PressAsync("j");
        await Expect(page.Locator("#condition")).ToHaveTextAsync("When job < 0");
        await page.Keyboard.PressAsync("f");
        await Expect(page.Locator("#position")).ToHaveTextAsync("Step 1 of 4");

        await page.ReloadAsync();
        await Expect(page.Locator("#message")).ToHaveTextAsync("name is never freed");
    }

    [Fact]
    public async Task FiveThousandFindingsCanBeSearchedAndFiltered()
    {
        Project project = new Project().Add("big.c", string.Concat(Enumerable.Range(1, 5000).Select(line => $"free(p{line});\n")));
        foreach (int line in Enumerable.Range(1, 5000))
        {
            var step = new TraceStep(new SourceLocation(new SourceFile("/project/big.c", false), line, 1), "f", 0, "here");
            project.Report(line % 10 == 0 ? Rule.MemoryLeak : Rule.DoubleFree, $"`p{line}x` is bad", step);
        }

        IPage page = await Open(project.Build());
        await page.Keyboard.PressAsync("End");
        await Expect(page.Locator(".row[aria-selected=true]")).ToBeInViewportAsync();
        await Expect(page.Locator(".line.current")).ToHaveTextAsync("free(p5000);");
        Assert.InRange(await page.Locator(".row").CountAsync(), 5, 60);

        await page.SelectOptionAsync("#rule", "memory-leak");
        await Expect(page.Locator("#count")).ToHaveTextAsync("500 of 5000 shown");
        await page.FocusAsync("#list");
        await page.Keyboard.TypeAsync("/BIG p1230x");
        await Expect(page.Locator("#message")).ToHaveTextAsync("p1230x is bad");
        await page.Keyboard.TypeAsync("j");
        await Expect(page.Locator("#empty")).ToHaveTextAsync("No finding matches the filters.");
    }

    [Fact]
    public async Task FindingsThatNeedAFailedAllocationComeLastAndHaveAFilter()
    {
        Project project = Project.Sample();
        project.Findings[0] = project.Findings[0] with { NeedsAllocationFailure = true };
        IPage page = await Open(project.Build());
        await Expect(page.Locator("#message")).ToHaveTextAsync("name is never freed");

        await page.SelectOptionAsync("#allocation", "only if an allocation fails");
        await Expect(page.Locator("#count")).ToHaveTextAsync("1 of 2 shown");
        await Expect(page.Locator("#kind")).ToContainTextAsync("use-after-free · failed allocation");
    }

    [Fact]
    public async Task SourceTextStaysText()
    {
        const string Markup = "</script><!--<img src=x onerror=document.title=1>&amp;/* data */";
        Project project = new Project().Add("<img src=y>.c", $"free(p); // {Markup}\u202E");
        project.Problems.Add(new Problem(IsError: true, Markup));
        Report report = project.ReportAt(project.At("<img src=y>.c", "free"), Markup).Build();
        IPage page = await Open(report with { Findings = [report.Findings[0] with { Witness = Markup }] });

        await page.Keyboard.PressAsync("w");
        await Expect(page.Locator("#witness pre")).ToBeVisibleAsync();
        await Expect(page.Locator("#witness pre")).ToHaveTextAsync(Markup);
        await Expect(page.Locator("#message")).ToHaveTextAsync(Markup);
        await Expect(page.Locator(".line.current")).ToHaveTextAsync($"free(p); // {Markup}<U+202E>");
        await Expect(page.Locator("#problems summary")).ToHaveTextAsync("Some code was not analysed (1)");
        await Expect(page.Locator("img")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task ThemeFollowsTheSystemUntilItIsSwitched()
    {
        IPage page = await Open(new Project().Build());
        await Expect(page.Locator("#empty")).ToHaveTextAsync("No findings.");
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await Expect(page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(21, 24, 29)");
        await page.ClickAsync("#theme");
        await Expect(page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(255, 255, 255)");
    }

    private async Task<IPage> Open(Report report)
    {
        string path = _scratch.PathOf("report.html");
        await using (FileStream file = File.Create(path))
        {
            HtmlReport.Write(report, file);
        }

        string address = new Uri(path).AbsoluteUri;
        IPage page = await chromium.Browser.NewPageAsync(new() { Offline = true });
        page.PageError += (_, error) => _complaints.Add(error);
        page.Console += (_, message) => _complaints.Add(message.Text);
        page.Request += (_, request) =>
            _complaints.AddRange(request.Url.StartsWith(address, StringComparison.Ordinal) ? [] : [request.Url]);
        await page.GotoAsync(address);
        return page;
    }
}
