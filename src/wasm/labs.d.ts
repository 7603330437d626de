
/** As in src/labs. */
export interface LabOutcome {
  title: string;
  controls: LabControl[];
  settings: [string, string][];
  unused: string[];
  sheet: {
    real_source: string | null;
    figures: { label: string; value: number; text: string; detail: string }[];
    panels: Panel[];
    questions: LabQuestion[];
    notices: Notice[];
  };
  error: Refusal | null;
}

export interface LabControl {
  key: string;
  label: string;
  group: string;
  kind: "slider" | "number" | "seed" | "choice" | "switch" | "text";
  value: string;
  range: Triple;
  options: [string, string][];
}

export interface Panel {
  chart: Chart | null;
  half: boolean;
  title: string;
  rows: string[][];
  bars: number[];
  note: string;
}

export interface LabQuestion {
  id: string;
  prompt: string;
  unit: string;
  choices: string[];
}

export interface LabVerdict {
  right: boolean | null;
  feedback: string;
}

export interface LabAnswers {
  student: string;
  address: string;
  answers: { prompt: string; answer: string; right: boolean | null; address: string }[];
  remarks: string;
}
